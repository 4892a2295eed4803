// SPDX-License-Identifier: GPL-2.0-only
/* Handles the node's events for the next-hop selector. */
#include "protocols/research/explore/selector.h"

#include <sys/param.h>

/* A route in use is reported this often in a period. */
#define FLOW_REPORTS_PER_PERIOD 3
#define FLOW_REPORT_MAX_MS 10000
/* By then, neighbours that started with this node can use its sequence number. */
#define FIRST_SEQNO_MS (3 * DV_TRANSIT_MS)

void selector_configure(const void *values, struct forwarding *forwarding)
{
	const struct selector_settings *settings = values;
	unsigned int report_ms =
		MIN(settings->period_ms / FLOW_REPORTS_PER_PERIOD,
		    FLOW_REPORT_MAX_MS);

	*forwarding = (struct forwarding){
		.hold_ms = settings->estimates.hold_ms,
		.flow_delay_ms = report_ms,
		.flow_sample_ms = report_ms,
		.features = MARAS_F_DEFLECT_LOOPS,
	};
}

static void selector_changed(struct estimates *estimates,
			     struct estimate *estimate)
{
	struct selector_entry *entry = table_find(
		&selector_of(estimates)->entries, &estimate->destination);

	if (entry)
		entry_refresh(entry, estimate);
}

static bool selector_replied(struct estimates *estimates,
			     const struct route_key *key,
			     struct neighbour *from)
{
	return entry_activate(selector_of(estimates), &key->destination);
}

static const struct estimates_ops selector_estimates_ops = {
	.changed = selector_changed,
	.replied = selector_replied,
	.next_hop = entry_next_hop,
};

/* Every node is a destination, if only of feedback. */
static void selector_renew(struct timer *timer)
{
	struct selector *selector = container_of(timer, struct selector,
						 renewal);

	estimates_renew_origin(&selector->estimates);
	node_start_timer(selector->node, timer, SEQNO_INTERVAL_MS / 4);
}

void selector_start(struct selector *selector, struct node *node,
		    const void *settings, const struct selector_policy *policy)
{
	selector->node = node;
	selector->settings = settings;
	selector->policy = policy;
	table_init(&selector->entries, sizeof(struct address),
		   sizeof(struct selector_entry), ESTIMATE_TABLE_LIMIT);
	estimates_start(&selector->estimates, node,
			&selector->settings->estimates, &selector_estimates_ops,
			policy->message_type);
	selector->renewal.expire = selector_renew;
	node_start_timer(node, &selector->renewal, FIRST_SEQNO_MS);
}

void selector_stop(void *state)
{
	struct selector *selector = state;

	estimates_stop(&selector->estimates);
	table_clear(&selector->entries);
}

void selector_receive(void *state, struct neighbour *from,
		      const struct message *message)
{
	struct selector *selector = state;

	if (message->header.kind == SELECTOR_PROBE ||
	    message->header.kind == SELECTOR_FEEDBACK)
		probe_receive(selector, message);
	estimates_receive(&selector->estimates, from, message);
}

void selector_no_route(void *state, const struct route_key *key)
{
	struct selector *selector = state;

	if (!entry_activate(selector, &key->destination))
		discovery_request(&selector->estimates, &key->destination);
}

void selector_flow(void *state, const struct flow_report *flow)
{
	struct selector *selector = state;
	struct selector_entry *entry = table_find(&selector->entries,
						  &flow->key.destination);

	if (entry)
		entry->used_ms = node_now_ms(selector->node);
}

void selector_visit_routes(void *state, route_visitor *visit, void *context)
{
	const struct selector *selector = state;
	const struct selector_entry *entry;

	table_for_each(entry, &selector->entries) {
		const struct estimate *estimate = estimate_find(
			&selector->estimates, &entry->destination);
		struct route_view view = {
			.key.destination = entry->destination,
			.activity = entry->state.activity,
			.cost = -1,
			.next_hop_count = entry->installed_count,
		};

		if (!estimate || !entry->next_hop)
			continue;
		view.hops = (int)estimate->dv.own.cost;
		for (size_t i = 0; i < entry->installed_count; i++)
			view.next_hops[i] =
				(struct next_hop){ entry->installed[i], !i };
		visit(context, &view);
	}
}
