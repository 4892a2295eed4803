// SPDX-License-Identifier: GPL-2.0-only
/* Chooses next hops by Algorithm 1 of Nakao, Teramae and Wakamiya. */
#include "protocols/research/explore/explore.h"

#define EXPLORE_MESSAGE_TYPE 226

#define SETTING(name, member, ...) \
	PARAMETER(name, struct explore_settings, constants.member, __VA_ARGS__)

static const struct parameter explore_parameters[] = {
	SETTING("memory", pull, 5, 0, 1000,
		"K: how hard the memory pulls after a poor result; 0 turns it off"),
	SETTING("noise", noise_most, 15, 0.001, 1000,
		"sigma*: the strength that noise grows to"),
	SETTING("least-noise", noise_least, 0.1, 0.001, 1000,
		"delta: its strength after a change of next hop"),
	SETTING("noise-time", tau_noise, 5, 0.001, 1e6,
		"tau_sigma: how slowly it grows"),
	SETTING("memory-time", tau_memory, 0.4, 0.001, 1e6,
		"tau_x: how slowly the memory follows the state"),
	SETTING("delay-time", tau_delay, 0.2, 0.001, 1e6,
		"tau_beta: how slowly the usual delay follows the latest"),
	SETTING("sharpness", sharpness, 3, 0, 20,
		"n: how sharply activity falls with delay"),
	SETTING("beta", b, 10, 0, 1e6,
		"b: how far the chosen next hop stands above the rest"),
	SETTING("gamma", gamma, 3, 0, 20,
		"how sharply that lead falls with activity"),
	SETTING("time-step", step, 0.1, 0.001, 10,
		"the equations' time that passes in one control period"),
	SELECTOR_PARAMETERS(1000),
	{ 0 },
};

static const struct explore_constants *constants_of(
	const struct selector_entry *entry)
{
	return &container_of(entry->selector->settings, struct explore_settings,
			     selector)
			->constants;
}

static void explore_restart(struct selector_entry *entry)
{
	double high = explore_begin(constants_of(entry), &entry->state);

	for (size_t i = 0; i < entry->candidates.count; i++) {
		struct candidate *candidate = &entry->candidates.of[i];

		candidate->value = candidate->neighbour == entry->next_hop ?
					   high :
					   0;
		candidate->memory = candidate->value;
	}
}

static void explore_measured(struct selector_entry *entry,
			     struct candidate *probed, double delay_ms)
{
	double values[DV_MAX_UPDATES], memories[DV_MAX_UPDATES];
	struct candidate *eligible[DV_MAX_UPDATES], *candidate;
	size_t count = 0, present = DV_MAX_UPDATES, largest;

	entry_for_each_eligible(candidate, entry) {
		if (candidate == probed)
			present = count;
		values[count] = candidate->value;
		memories[count] = candidate->memory;
		eligible[count++] = candidate;
	}
	largest = explore_update(constants_of(entry), &entry->state, delay_ms,
				 values, memories, count, present,
				 node_prng(entry->selector->node));
	for (size_t i = 0; i < count; i++) {
		eligible[i]->value = values[i];
		eligible[i]->memory = memories[i];
		if (i == largest)
			entry->next_hop = eligible[i]->neighbour;
	}
}

static const struct selector_policy explore_policy = {
	.message_type = EXPLORE_MESSAGE_TYPE,
	.begin = explore_restart,
	.measured = explore_measured,
};

static void explore_start(void *state, struct node *node, const void *settings)
{
	selector_start(state, node, settings, &explore_policy);
}

const struct protocol_ops explore_protocol = {
	.name = "explore",
	.summary = "attractor selection that tries other paths, with a memory",
	.parameters = explore_parameters,
	.settings_size = sizeof(struct explore_settings),
	.message_type = EXPLORE_MESSAGE_TYPE,
	.start = explore_start,
	SELECTOR_OPS,
};
