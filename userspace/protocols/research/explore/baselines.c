// SPDX-License-Identifier: GPL-2.0-only
/*
 * The two baselines of explore. minhop always takes a shortest path, and greedy
 * takes the next hop that was quickest in the last control period.
 */
#include "protocols/research/explore/selector.h"

#define MINHOP_MESSAGE_TYPE 227
#define GREEDY_MESSAGE_TYPE 228

static const struct parameter minhop_parameters[] = { SELECTOR_PARAMETERS(1000),
						      { 0 } };

static const struct selector_policy minhop_policy = {
	.message_type = MINHOP_MESSAGE_TYPE,
};

static void minhop_start(void *state, struct node *node, const void *settings)
{
	selector_start(state, node, settings, &minhop_policy);
}

const struct protocol_ops minhop_protocol = {
	.name = "minhop",
	.summary = "a baseline of explore: the fewest hops",
	.parameters = minhop_parameters,
	.settings_size = sizeof(struct selector_settings),
	.message_type = MINHOP_MESSAGE_TYPE,
	.start = minhop_start,
	SELECTOR_OPS,
};

/* Probing every neighbour each second would lose data to collisions on radios. */
static const struct parameter greedy_parameters[] = { SELECTOR_PARAMETERS(5000),
						      { 0 } };

/* A candidate's value is its speed, or 0 if its probe was lost or never sent. */
static void greedy_measured(struct selector_entry *entry,
			    struct candidate *candidate, double delay_ms)
{
	candidate->value = 1 / delay_ms;
}

static void greedy_decide(struct selector_entry *entry)
{
	struct neighbour *present = entry->next_hop;
	struct candidate *candidate;
	double best = 0;

	entry_for_each_eligible(candidate, entry) {
		if (candidate->value > best ||
		    (candidate->value == best &&
		     candidate->neighbour == present)) {
			best = candidate->value;
			entry->next_hop = candidate->neighbour;
		}
		candidate->value = 0;
	}
}

static const struct selector_policy greedy_policy = {
	.message_type = GREEDY_MESSAGE_TYPE,
	.probes_all = true,
	.measured = greedy_measured,
	.decide = greedy_decide,
};

static void greedy_start(void *state, struct node *node, const void *settings)
{
	selector_start(state, node, settings, &greedy_policy);
}

const struct protocol_ops greedy_protocol = {
	.name = "greedy",
	.summary = "a baseline of explore: the least delay in the last period",
	.parameters = greedy_parameters,
	.settings_size = sizeof(struct selector_settings),
	.message_type = GREEDY_MESSAGE_TYPE,
	.start = greedy_start,
	SELECTOR_OPS,
};
