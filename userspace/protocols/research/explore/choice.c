// SPDX-License-Identifier: GPL-2.0-only
/* One destination's entry: its options, its route and its periods. */
#include "protocols/research/explore/selector.h"

static int offer_rank(const struct route_update *update,
		      const struct neighbour *preferred)
{
	return 4 * (int)update->distance.cost + 2 * update->is_upstream +
	       (update->neighbour != preferred);
}

struct neighbour *choice_shortest(const struct estimate *estimate,
				  const struct neighbour *preferred)
{
	const struct route_update *best = NULL;

	for (size_t i = 0; estimate && i < estimate->dv.count; i++) {
		const struct route_update *update = &estimate->dv.updates[i];

		if (update->is_feasible &&
		    (!best || offer_rank(update, preferred) <
				      offer_rank(best, preferred)))
			best = update;
	}
	return best ? best->neighbour : NULL;
}

struct neighbour *choice_next_hop(const struct chooser *chooser,
				  const struct estimate *estimate)
{
	const struct choice *choice =
		estimate ?
			table_find(&chooser->choices, &estimate->destination) :
			NULL;

	return choice ? choice->next_hop : choice_shortest(estimate, NULL);
}

static struct option *choice_option(struct choice *choice,
				    const struct neighbour *neighbour)
{
	for (size_t i = 0; i < choice->count; i++)
		if (choice->options[i].neighbour == neighbour)
			return &choice->options[i];
	return NULL;
}

static void choice_match_offers(struct choice *choice,
				const struct dv_table *dv)
{
	for (size_t i = choice->count; i--;)
		if (!dv_find(dv, choice->options[i].neighbour))
			choice->options[i] = choice->options[--choice->count];
	for (size_t i = 0; i < dv->count; i++) {
		const struct route_update *update = &dv->updates[i];
		struct option *option = choice_option(choice,
						      update->neighbour);

		if (!option) {
			option = &choice->options[choice->count++];
			*option = (struct option){ .neighbour =
							   update->neighbour };
		}
		/* Of two nodes that chose each other, the closer gives way. */
		option->is_open = !update->is_upstream ||
				  (update->is_feasible &&
				   update->neighbour == choice->next_hop);
	}
}

/* The open options are spares, since a packet that loops may take any. */
void choice_install(struct choice *choice)
{
	struct route_key key = { .destination = choice->destination };
	struct next_hop hops[ROUTE_MAX_HOPS] = { { choice->next_hop, 1 } };
	size_t count = choice->next_hop != NULL;
	struct option *option;
	bool is_same;

	if (count && !choice->is_direct && choice->chooser->policy->measured)
		choice_for_each_open(option, choice)
			if (option->neighbour != choice->next_hop &&
			    count < ROUTE_MAX_HOPS)
				hops[count++].neighbour = option->neighbour;
	is_same = count == choice->installed_count;
	choice->installed_count = count;
	for (size_t i = 0; i < count; i++) {
		is_same &= choice->installed[i] == hops[i].neighbour;
		choice->installed[i] = hops[i].neighbour;
	}
	if (!is_same)
		node_set_route(choice->chooser->node, &key, hops, count);
}

static void choice_begin(struct choice *choice, struct neighbour *next_hop)
{
	const struct chooser_policy *policy = choice->chooser->policy;

	choice->next_hop = next_hop;
	for (size_t i = 0; i < choice->count; i++) {
		struct option *option = &choice->options[i];

		option->is_open |= option->neighbour == next_hop;
		option->is_awaited = false;
	}
	if (next_hop && policy->begin)
		policy->begin(choice);
}

void choice_follow(struct choice *choice, const struct estimate *estimate)
{
	struct neighbour *shortest = choice_shortest(estimate,
						     choice->next_hop);
	const struct option *chosen;

	choice_match_offers(choice, &estimate->dv);
	chosen = choice_option(choice, choice->next_hop);
	choice->is_direct = shortest && address_equal(&shortest->address,
						      &choice->destination);
	if (!shortest || !chosen || !chosen->is_open || choice->is_direct ||
	    !choice->chooser->policy->measured)
		choice_begin(choice, shortest);
	choice_install(choice);
}

static void choice_look(struct timer *timer)
{
	struct choice *choice = container_of(timer, struct choice, period);
	struct route_key key = { .destination = choice->destination };
	struct chooser *chooser = choice->chooser;
	const struct chooser_settings *settings = chooser->settings;
	const struct estimate *estimate = estimate_find(&chooser->estimates,
							&choice->destination);
	int64_t now_ms = node_now_ms(chooser->node);
	bool is_in_use = choice->used_ms >= choice->looked_ms;

	if (!estimate || (!is_in_use && now_ms - choice->used_ms >=
						settings->entry_lifetime_ms)) {
		node_delete_route(chooser->node, &key);
		table_remove(&chooser->choices, choice);
		return;
	}
	choice_follow(choice, estimate);
	choice->looked_ms = now_ms;
	node_start_timer(chooser->node, timer, settings->period_ms);
	if (!chooser->policy->measured || !choice->next_hop ||
	    choice->is_direct)
		return;
	probes_expire(choice);
	if (chooser->policy->decide)
		chooser->policy->decide(choice);
	choice_install(choice);
	if (is_in_use)
		probes_send(choice);
}

bool choice_open(struct chooser *chooser, const struct address *destination)
{
	const struct estimate *estimate = estimate_find(&chooser->estimates,
							destination);
	struct choice *choice;

	if (!choice_shortest(estimate, NULL))
		return false;
	choice = table_add(&chooser->choices, destination);
	if (!choice) {
		node_count(chooser->node, NODE_TABLE_FULL);
		return false;
	}
	if (!choice->chooser) {
		choice->chooser = chooser;
		choice->activity = -1;
		choice->period.expire = choice_look;
		node_start_timer(chooser->node, &choice->period,
				 prng_below(node_prng(chooser->node),
					    chooser->settings->period_ms));
	}
	choice->used_ms = node_now_ms(chooser->node);
	/* The module may have refused the last route. */
	choice->installed_count = 0;
	choice_follow(choice, estimate);
	return true;
}
