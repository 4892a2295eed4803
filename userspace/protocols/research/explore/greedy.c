// SPDX-License-Identifier: GPL-2.0-only
/* The second baseline of explore: in each period, the hop that was quickest. */
#include "protocols/research/explore/selector.h"

#define GREEDY_MESSAGE_TYPE 228

/* With a probe by every neighbour each second, data on radios is lost to collisions. */
static const struct parameter greedy_parameters[] = { CHOOSER_PARAMETERS(5000),
						      { 0 } };

/* An option's value is its speed: 0 if it was not measured, or lost its probe. */
static void greedy_measured(struct choice *choice, struct option *option,
			    double delay_ms)
{
	option->value = 1 / delay_ms;
}

static void greedy_decide(struct choice *choice)
{
	struct neighbour *present = choice->next_hop;
	struct option *option;
	double best = 0;

	choice_for_each_open(option, choice) {
		if (option->value > best ||
		    (option->value == best && option->neighbour == present)) {
			best = option->value;
			choice->next_hop = option->neighbour;
		}
		option->value = 0;
	}
}

static const struct chooser_policy greedy_policy = {
	.message_type = GREEDY_MESSAGE_TYPE,
	.probes_all = true,
	.measured = greedy_measured,
	.decide = greedy_decide,
};

static void greedy_start(void *state, struct node *node, const void *settings)
{
	chooser_start(state, node, settings, &greedy_policy);
}

const struct protocol_ops greedy_protocol = {
	.name = "greedy",
	.summary = "a baseline of explore: the least delay in the last period",
	.parameters = greedy_parameters,
	.settings_size = sizeof(struct chooser_settings),
	.message_type = GREEDY_MESSAGE_TYPE,
	.start = greedy_start,
	CHOOSER_OPS,
};
