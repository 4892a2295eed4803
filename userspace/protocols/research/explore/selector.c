// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/explore/selector.h"

#include <sys/param.h>

/* A route in use is reported this often in a period. */
#define FLOW_REPORTS_PER_PERIOD 3
#define FLOW_REPORT_MAX_MS 10000
/* By then, neighbours that started with this node can use its first round. */
#define FIRST_ROUND_MS (3 * DV_TRANSIT_MS)

void chooser_configure(const void *values, struct forwarding *forwarding)
{
	const struct chooser_settings *settings = values;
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

static struct chooser *chooser_of(struct estimates *estimates)
{
	return container_of(estimates, struct chooser, estimates);
}

static void chooser_changed(struct estimates *estimates,
			    struct estimate *estimate)
{
	struct choice *choice = table_find(&chooser_of(estimates)->choices,
					   &estimate->destination);

	if (choice)
		choice_follow(choice, estimate);
}

static bool chooser_answered(struct estimates *estimates,
			     const struct route_key *key,
			     struct neighbour *from)
{
	return choice_open(chooser_of(estimates), &key->destination);
}

static struct neighbour *chooser_next_hop(struct estimates *estimates,
					  const struct estimate *estimate)
{
	return choice_next_hop(chooser_of(estimates), estimate);
}

static const struct estimates_ops chooser_estimates_ops = {
	.changed = chooser_changed,
	.answered = chooser_answered,
	.next_hop = chooser_next_hop,
};

/* Every node is a destination, if only of feedback. */
static void chooser_renew(struct timer *timer)
{
	struct chooser *chooser = container_of(timer, struct chooser, renewal);

	estimates_renew_origin(&chooser->estimates);
	node_start_timer(chooser->node, timer, SEQNO_INTERVAL_MS / 4);
}

void chooser_start(struct chooser *chooser, struct node *node,
		   const void *settings, const struct chooser_policy *policy)
{
	chooser->node = node;
	chooser->settings = settings;
	chooser->policy = policy;
	table_init(&chooser->choices, sizeof(struct address),
		   sizeof(struct choice) + policy->state_size,
		   ESTIMATE_TABLE_LIMIT);
	chooser->estimates = (struct estimates){
		.node = node,
		.settings = &chooser->settings->estimates,
		.ops = &chooser_estimates_ops,
		.message_type = policy->message_type,
	};
	estimates_start(&chooser->estimates);
	chooser->renewal.expire = chooser_renew;
	node_start_timer(node, &chooser->renewal, FIRST_ROUND_MS);
}

void chooser_stop(void *state)
{
	struct chooser *chooser = state;

	estimates_stop(&chooser->estimates);
	table_clear(&chooser->choices);
}

void chooser_receive(void *state, struct neighbour *from,
		     const struct message *message)
{
	struct chooser *chooser = state;

	if (message->header.kind == CHOOSER_PROBE ||
	    message->header.kind == CHOOSER_FEEDBACK)
		probe_receive(chooser, message);
	estimates_receive(&chooser->estimates, from, message);
}

void chooser_no_route(void *state, const struct route_key *key)
{
	struct chooser *chooser = state;

	if (!choice_open(chooser, &key->destination))
		discovery_request(&chooser->estimates, &key->destination);
}

void chooser_flow(void *state, const struct flow_report *flow)
{
	struct chooser *chooser = state;
	struct choice *choice = table_find(&chooser->choices,
					   &flow->key.destination);

	if (choice)
		choice->used_ms = node_now_ms(chooser->node);
}

void chooser_neighbour_lost(void *state, struct neighbour *neighbour)
{
	struct chooser *chooser = state;

	estimates_neighbour_lost(&chooser->estimates, neighbour);
}

void chooser_visit_routes(void *state, route_visitor *visit, void *context)
{
	const struct chooser *chooser = state;
	const struct choice *choice;

	table_for_each(choice, &chooser->choices) {
		const struct estimate *estimate = estimate_find(
			&chooser->estimates, &choice->destination);
		struct route_view view = {
			.key.destination = choice->destination,
			.activity = choice->activity,
			.cost = -1,
			.next_hop_count = choice->installed_count,
		};

		if (!estimate || !choice->next_hop)
			continue;
		view.hops = (int)estimate->dv.own.cost;
		for (size_t i = 0; i < choice->installed_count; i++)
			view.next_hops[i] =
				(struct next_hop){ choice->installed[i], !i };
		visit(context, &view);
	}
}
