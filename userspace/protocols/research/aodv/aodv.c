// SPDX-License-Identifier: GPL-2.0-only
/* The events of a protocol that is built on AODV. */
#include "protocols/research/aodv/aodv.h"

#include <sys/param.h>

/* A route in use is reported this often within its timeout. */
#define FLOW_REPORTS_PER_TIMEOUT 4
#define FLOW_DELAY_MS 50
/* The search gives up before the module does, unless it is rate-limited. */
#define HOLD_MARGIN_MS 1000
#define HOLD_LIMIT_MS 60000
/* Messages that were sent before a restart have arrived by then. */
#define START_SILENCE_MS 1000
/* A sequence number rises more slowly than a clock with this tick. */
#define SEQUENCE_TICK_MS 10

void aodv_configure(const void *values, struct forwarding *forwarding)
{
	const struct aodv_settings *settings = values;
	int64_t hold_ms = aodv_search_longest_ms(settings) + HOLD_MARGIN_MS;

	*forwarding = (struct forwarding){
		.hold_ms = MIN(hold_ms, HOLD_LIMIT_MS),
		.flow_delay_ms = FLOW_DELAY_MS,
		.flow_sample_ms = settings->active_route_timeout_ms /
				  FLOW_REPORTS_PER_TIMEOUT,
		.features = settings->tx_status ? MARAS_F_TX_STATUS : 0,
	};
}

static void aodv_fall_silent(struct aodv *aodv)
{
	aodv->silent_until_ms = aodv_now_ms(aodv) +
				aodv_delete_period_ms(aodv->settings);
}

/* The node's clock does not restart with it. See also aodv_request_send(). */
static void aodv_start_quickly(struct aodv *aodv)
{
	int64_t now_ms = aodv_now_ms(aodv);

	aodv->sequence = now_ms / SEQUENCE_TICK_MS;
	aodv->silent_until_ms = now_ms + START_SILENCE_MS;
	aodv->wary_until_ms = now_ms + aodv_delete_period_ms(aodv->settings);
}

void aodv_start(void *state, struct node *node, const void *settings)
{
	struct aodv *aodv = state;

	aodv->node = node;
	aodv->settings = settings;
	table_init(&aodv->routes, sizeof(struct address),
		   sizeof(struct aodv_route), AODV_ROUTE_LIMIT);
	aodv_search_init(aodv);
	aodv_request_init(aodv);
	aodv_link_init(aodv);
	if (aodv->settings->restart_wait)
		aodv_fall_silent(aodv);
	else
		aodv_start_quickly(aodv);
}

void aodv_stop(void *state)
{
	struct aodv *aodv = state;

	table_clear(&aodv->routes);
	table_clear(&aodv->seen);
	table_clear(&aodv->searches);
}

bool aodv_check_datagram(const void *state, const struct datagram *datagram)
{
	struct aodv_message message;

	return aodv_wire_read(&message, datagram->bytes, datagram->length,
			      aodv_family(state));
}

static bool aodv_ends_are_hosts(struct aodv *aodv,
				const struct address *destination,
				const struct address *originator)
{
	if (node_is_mesh_address(aodv->node, destination) &&
	    node_is_mesh_address(aodv->node, originator))
		return true;
	node_count(aodv->node, NODE_FOREIGN_ADDRESS);
	return false;
}

static void aodv_receive_reply(struct aodv *aodv, struct neighbour *from,
			       const struct aodv_reply *reply,
			       bool is_broadcast)
{
	if (aodv_is_silent(aodv))
		return;
	/* The RFC leaves a HELLO's originator open, so it is not checked. */
	if (is_broadcast && address_equal(&reply->destination, &from->address))
		aodv_link_receive_hello(aodv, from, reply);
	else if (aodv_ends_are_hosts(aodv, &reply->destination,
				     &reply->originator))
		aodv_reply_receive(aodv, from, reply);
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
		if (!aodv->guide)
			message.request.guidance = (struct aodv_guidance){ 0 };
		if (aodv_ends_are_hosts(aodv, &message.request.destination,
					&message.request.originator))
			aodv_request_receive(aodv, from, &message.request,
					     datagram->ttl);
		break;
	case AODV_REPLY:
		if (!aodv->guide)
			message.reply.guidance = (struct aodv_guidance){ 0 };
		aodv_receive_reply(aodv, from, &message.reply,
				   datagram->is_broadcast);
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
			aodv_search_start(aodv, key);
	} else if (!aodv_search_is_repairing(aodv, &key->destination) &&
		   !aodv_search_revive(aodv, &key->destination)) {
		if (aodv_is_silent(aodv) && aodv->settings->restart_wait)
			aodv_fall_silent(aodv);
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

void aodv_link_report(void *state, struct neighbour *neighbour,
		      unsigned int acknowledged, unsigned int failed)
{
	if (failed)
		aodv_error_break_link(state, neighbour);
	else if (acknowledged)
		aodv_link_note_heard(state, neighbour);
}

void aodv_neighbour_lost(void *state, struct neighbour *neighbour)
{
	aodv_link_forget(state, neighbour);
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
