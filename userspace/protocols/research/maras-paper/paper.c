// SPDX-License-Identifier: GPL-2.0-only
/* The parameters of maras-paper, and its handling of the node's events. */
#include "protocols/research/maras-paper/paper.h"

#define FLOW_DELAY_MS 20

#define SETTING(name, ...) PARAMETER(name, struct paper_settings, __VA_ARGS__)

static const struct parameter paper_parameters[] = {
	SETTING("beta", attractor.beta, 1000, 0, 1e6,
		"how far the chosen next hop stands above the rest"),
	SETTING("gamma", attractor.gamma, 3, 0, 20,
		"how sharply that lead falls with activity"),
	SETTING("noise", attractor.noise, 1, 0, 1000,
		"standard deviation of one second's noise"),
	SETTING("window-ms", window_ms, 5000, 100, 600000,
		"T: how long the fewest hops are remembered"),
	SETTING("activity-fall", activity_fall, 0.1, 0, 1,
		"c: the share by which activity follows a worse value"),
	SETTING("initial-value", initial_value, 0.5, 0, 1e6,
		"lambda: the state of a next hop of which nothing is known"),
	SETTING("decay", decay, 0.9, 0, 1,
		"delta: what is left of activity after each update"),
	SETTING("update-interval-ms", update_interval_ms, 1000, 10, 60000,
		"tau: the time between updates of the weights"),
	SETTING("feedback-packets", feedback_packets, 10, 0, 100000,
		"n: packets for each feedback message; 0 sends none"),
	SETTING("entry-lifetime-ms", entry_lifetime_ms, 30000, 1000, 3600000,
		"how long an unused entry is kept"),
	SETTING("frame-reports", tx_status, false, 0, 1,
		"take a frame that was not acknowledged as a lost neighbour"),
	ESTIMATE_PARAMETERS(struct paper_settings),
	{ 0 },
};

static void paper_configure(const void *values, struct forwarding *forwarding)
{
	const struct paper_settings *settings = values;

	forwarding->hold_ms = settings->estimates.hold_ms;
	forwarding->flow_delay_ms = FLOW_DELAY_MS;
	forwarding->features = settings->tx_status ? MARAS_F_TX_STATUS : 0;
}

static void paper_update(struct timer *timer)
{
	struct paper *paper = container_of(timer, struct paper, update);

	paper_entries_update(paper);
	paper_sinks_update(paper);
	node_start_timer(paper->node, timer,
			 paper->settings->update_interval_ms);
}

static struct paper *paper_of(struct estimates *estimates)
{
	return container_of(estimates, struct paper, estimates);
}

static void paper_changed(struct estimates *estimates,
			  struct estimate *estimate)
{
	struct paper *paper = paper_of(estimates);
	struct paper_entry *entry;

	table_for_each(entry, &paper->entries)
		if (address_equal(&entry->key.destination,
				  &estimate->destination))
			paper_entry_install(paper, entry);
}

static void paper_requested(struct estimates *estimates,
			    const struct route_key *key, unsigned int hops)
{
	struct paper_sink *sink = paper_sink_add(paper_of(estimates), key);

	if (sink && !sink->hops && hops <= ESTIMATE_MAX_HOPS)
		sink->hops = hops;
}

/* A route reply sets up the entry (section 2.6). */
static bool paper_replied(struct estimates *estimates,
			  const struct route_key *key, struct neighbour *from)
{
	struct paper *paper = paper_of(estimates);
	struct paper_entry *entry = paper_entry_add(paper, key);

	if (!entry)
		return false;
	paper_entry_establish(paper, entry, from);
	return paper_entry_install(paper, entry);
}

static const struct estimates_ops paper_estimates_ops = {
	.changed = paper_changed,
	.requested = paper_requested,
	.replied = paper_replied,
};

static void paper_start(void *state, struct node *node, const void *settings)
{
	struct paper *paper = state;

	paper->node = node;
	paper->settings = settings;
	table_init(&paper->entries, sizeof(struct route_key),
		   sizeof(struct paper_entry), ESTIMATE_TABLE_LIMIT);
	table_init(&paper->sinks, sizeof(struct route_key),
		   sizeof(struct paper_sink), ESTIMATE_TABLE_LIMIT);
	estimates_start(&paper->estimates, node, &paper->settings->estimates,
			&paper_estimates_ops, PAPER_MESSAGE_TYPE);
	paper->update.expire = paper_update;
	node_start_timer(node, &paper->update,
			 paper->settings->update_interval_ms);
}

static void paper_stop(void *state)
{
	struct paper *paper = state;

	estimates_stop(&paper->estimates);
	table_clear(&paper->entries);
	table_clear(&paper->sinks);
}

static void paper_receive(void *state, struct neighbour *from,
			  const struct message *message)
{
	struct paper *paper = state;

	if (message->header.kind == PAPER_FEEDBACK)
		paper_feedback_receive(paper, message);
	else if (message->header.kind == PAPER_TTLS)
		paper_ttls_receive(paper, message);
	estimates_receive(&paper->estimates, from, message);
}

/* A relay starts a random walk. There is no local repair. */
static void paper_no_route(void *state, const struct route_key *key)
{
	struct paper *paper = state;
	struct paper_entry *entry;

	if (node_is_self(paper->node, &key->source)) {
		entry = table_find(&paper->entries, key);
		if (!entry || !paper_entry_install(paper, entry))
			discovery_request(&paper->estimates, &key->destination);
		return;
	}
	entry = paper_entry_add(paper, key);
	if (entry && paper_entry_install(paper, entry))
		return;
	/* A source outside the mesh cannot send a request, so this node does. */
	if (node_is_mesh_address(paper->node, &key->source))
		node_reject(paper->node, key);
	else
		discovery_request(&paper->estimates, &key->destination);
}

static void paper_flow(void *state, const struct flow_report *flow)
{
	struct paper *paper = state;
	struct paper_entry *entry;

	if (node_is_self(paper->node, &flow->key.destination)) {
		paper_sink_arrival(paper, flow);
		return;
	}
	entry = table_find(&paper->entries, &flow->key);
	if (!entry)
		return;
	entry->used_ms = node_now_ms(paper->node);
	entry->previous_hop = flow->previous_hop;
	if (node_is_self(paper->node, &flow->key.source))
		paper_ttl_sent(paper, entry, flow->ttl);
}

static void paper_neighbour_lost(void *state, struct neighbour *neighbour)
{
	struct paper *paper = state;
	struct paper_entry *entry;
	struct paper_sink *sink;

	table_for_each(sink, &paper->sinks)
		if (sink->previous_hop == neighbour)
			sink->previous_hop = NULL;
	estimates_neighbour_lost(&paper->estimates, neighbour);
	table_for_each(entry, &paper->entries)
		if (entry->previous_hop == neighbour)
			entry->previous_hop = NULL;
}

const struct protocol_ops maras_paper_protocol = {
	.name = "maras-paper",
	.summary = "attractor selection as its authors published it",
	.parameters = paper_parameters,
	.settings_size = sizeof(struct paper_settings),
	.state_size = sizeof(struct paper),
	.neighbour_size = sizeof(struct estimate_link),
	.message_type = PAPER_MESSAGE_TYPE,
	.configure = paper_configure,
	.start = paper_start,
	.stop = paper_stop,
	.receive = paper_receive,
	.no_route = paper_no_route,
	.flow = paper_flow,
	.tx_status = estimates_tx_status,
	.neighbour_lost = paper_neighbour_lost,
	.visit_routes = paper_visit_routes,
	.commands = paper_commands,
};
