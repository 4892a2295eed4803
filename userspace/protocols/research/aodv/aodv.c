// SPDX-License-Identifier: GPL-2.0-only
/*
 * Ad hoc On-Demand Distance Vector routing (RFC 3561): dispatches the node's
 * events. eorp uses these operations too. See Documentation/research/aodv.md.
 */
#include <sys/param.h>

#include "protocols/research/aodv/aodv.h"

/* A route in use is reported this often within its timeout. */
#define FLOW_REPORTS_PER_TIMEOUT 4
#define FLOW_DELAY_MS 50
/* Route discovery gives up before the module does, unless it is rate-limited. */
#define HOLD_MARGIN_MS 1000
#define HOLD_LIMIT_MS 60000
/* Messages that were sent before a restart have arrived by then. */
#define START_SILENCE_MS 1000
/* A sequence number rises more slowly than a clock with this tick. */
#define SEQUENCE_TICK_MS 10

void aodv_configure(const void *values, struct forwarding *forwarding)
{
	const struct aodv_settings *settings = values;
	int64_t hold_ms = aodv_discovery_longest_ms(settings) + HOLD_MARGIN_MS;

	*forwarding = (struct forwarding){
		.hold_ms = MIN(hold_ms, HOLD_LIMIT_MS),
		.flow_delay_ms = FLOW_DELAY_MS,
		.flow_sample_ms = settings->active_route_timeout_ms /
				  FLOW_REPORTS_PER_TIMEOUT,
		.features = settings->tx_status ? MARAS_F_TX_STATUS : 0,
	};
}

static void aodv_restart_wait(struct aodv *aodv)
{
	aodv->silent_until_ms = aodv_now_ms(aodv) +
				aodv_delete_period_ms(aodv->settings);
}

/*
 * Avoids the wait of section 6.13, by taking a sequence number from a clock
 * that does not restart with the daemon. See also aodv_request_send().
 */
static void aodv_start_quickly(struct aodv *aodv)
{
	int64_t now_ms = aodv_now_ms(aodv);

	aodv->sequence = now_ms / SEQUENCE_TICK_MS;
	aodv->silent_until_ms = now_ms + START_SILENCE_MS;
	aodv->restarting_until_ms = now_ms +
				    aodv_delete_period_ms(aodv->settings);
}

void aodv_start(void *state, struct node *node, const void *settings)
{
	struct aodv *aodv = state;

	aodv->node = node;
	aodv->settings = settings;
	table_init(&aodv->routes, sizeof(struct address),
		   sizeof(struct aodv_route), AODV_ROUTE_LIMIT);
	aodv_discovery_init(aodv);
	aodv_request_init(aodv);
	if (aodv->settings->restart_wait)
		aodv_restart_wait(aodv);
	else
		aodv_start_quickly(aodv);
}

void aodv_stop(void *state)
{
	struct aodv *aodv = state;

	table_clear(&aodv->routes);
	table_clear(&aodv->seen);
	table_clear(&aodv->discoveries);
}

bool aodv_check_datagram(const void *state, const struct datagram *datagram)
{
	struct aodv_message message;

	return aodv_wire_read(&message, datagram->bytes, datagram->length,
			      aodv_family(state));
}

static bool aodv_check_ends(struct aodv *aodv,
			    const struct address *destination,
			    const struct address *originator)
{
	if (node_is_mesh_address(aodv->node, destination) &&
	    node_is_mesh_address(aodv->node, originator))
		return true;
	node_count(aodv->node, NODE_FOREIGN_ADDRESS);
	return false;
}

void aodv_receive_datagram(void *state, struct neighbour *from,
			   const struct datagram *datagram)
{
	struct aodv_message message;
	struct aodv *aodv = state;

	if (!aodv_wire_read(&message, datagram->bytes, datagram->length,
			    aodv_family(aodv)))
		return;
	aodv_link_note_heard(aodv, from);
	switch (message.type) {
	case AODV_REQUEST:
		if (!aodv->hooks)
			message.request.extension =
				(struct aodv_extension){ 0 };
		if (aodv_check_ends(aodv, &message.request.destination,
				    &message.request.originator))
			aodv_request_receive(aodv, from, &message.request,
					     datagram->ttl);
		break;
	case AODV_REPLY:
		if (!aodv->hooks)
			message.reply.extension = (struct aodv_extension){ 0 };
		if (aodv_is_silent(aodv))
			break;
		/* The RFC leaves a HELLO's originator open, so it is not checked. */
		if (datagram->is_broadcast &&
		    address_equal(&message.reply.destination, &from->address))
			aodv_link_receive_hello(aodv, from, &message.reply);
		else if (aodv_check_ends(aodv, &message.reply.destination,
					 &message.reply.originator))
			aodv_reply_receive(aodv, from, &message.reply);
		break;
	case AODV_ERROR:
		aodv_error_receive(aodv, from, &message.error);
		break;
	case AODV_REPLY_ACK:
		aodv_link_receive_ack(from);
		break;
	}
}

void aodv_no_route(void *state, const struct route_key *key)
{
	struct aodv *aodv = state;
	struct aodv_route *route = aodv_route_find_valid(aodv,
							 &key->destination);
	bool is_relayed = node_is_mesh_address(aodv->node, &key->source) &&
			  !node_is_self(aodv->node, &key->source);

	if (route) {
		aodv_route_install(route);
	} else if (!is_relayed) {
		if (!aodv_is_silent(aodv))
			aodv_discovery_start(aodv, key);
	} else if (!aodv_discovery_is_repairing(aodv, &key->destination) &&
		   !aodv_discovery_repair_timed_out(aodv, &key->destination)) {
		if (aodv_is_silent(aodv) && aodv->settings->restart_wait)
			aodv_restart_wait(aodv);
		aodv_error_no_route(aodv, &key->destination);
		node_reject(aodv->node, key);
	}
}

void aodv_flow(void *state, const struct flow_report *flow)
{
	struct aodv *aodv = state;

	if (aodv_is_silent(aodv))
		return;
	aodv_link_note_active(aodv);
	if (flow->previous_hop)
		aodv_link_note_heard(aodv, flow->previous_hop);
	aodv_route_note_flow(aodv, flow);
}

void aodv_tx_status(void *state, struct neighbour *neighbour,
		    unsigned int acknowledged, unsigned int failed)
{
	if (failed)
		aodv_error_break_link(state, neighbour);
	else if (acknowledged)
		aodv_link_note_heard(state, neighbour);
}

void aodv_visit_routes(void *state, route_visitor *visit, void *context)
{
	const struct aodv *aodv = state;
	const struct aodv_route *route;

	table_for_each(route, &aodv->routes) {
		struct route_view view = {
			.key.destination = route->destination,
			.activity = -1,
			.hops = (int)route->hops,
			.cost = -1,
		};

		view.next_hop_count = aodv_route_hops(route, view.next_hops);
		if (route->next_hop)
			visit(context, &view);
	}
}

int aodv_settings_check(const void *values, struct error *error)
{
	const struct aodv_settings *settings = values;
	int64_t silence_ms = aodv_hello_lifetime_ms(settings);

	if (settings->hellos && settings->active_route_timeout_ms <= silence_ms)
		return error_set(
			error,
			"routes would expire before missing HELLOs are noticed; raise active-route-timeout-ms above %lld, or lower hello-interval-ms or allowed-hello-loss",
			(long long)silence_ms);
	return 0;
}

static const struct parameter aodv_parameters[] = {
	AODV_PARAMETERS(1, false, false),
	{ 0 },
};

const struct protocol_ops aodv_protocol = {
	.name = "aodv",
	.summary = "RFC 3561: one next hop, found on demand",
	.parameters = aodv_parameters,
	.settings_size = sizeof(struct aodv_settings),
	.state_size = sizeof(struct aodv),
	.configure = aodv_configure,
	.start = aodv_start,
	AODV_OPS,
};
