// SPDX-License-Identifier: GPL-2.0-only
/* Installs one destination's route, and runs its control periods. */
#include "protocols/research/explore/selector.h"

static int update_rank(const struct route_update *update,
		       const struct neighbour *preferred)
{
	return 4 * (int)update->distance.cost + 2 * update->is_upstream +
	       (update->neighbour != preferred);
}

struct neighbour *entry_shortest(const struct estimate *estimate,
				 const struct neighbour *preferred)
{
	const struct route_update *best = NULL;

	for (size_t i = 0; estimate && i < estimate->dv.count; i++) {
		const struct route_update *update = &estimate->dv.updates[i];

		if (update->is_feasible &&
		    (!best || update_rank(update, preferred) <
				      update_rank(best, preferred)))
			best = update;
	}
	return best ? best->neighbour : NULL;
}

struct neighbour *entry_next_hop(struct estimates *estimates,
				 const struct estimate *estimate)
{
	const struct selector_entry *entry;

	if (!estimate)
		return NULL;
	entry = table_find(&selector_of(estimates)->entries,
			   &estimate->destination);
	return entry ? entry->next_hop : entry_shortest(estimate, NULL);
}

/* The module deflects a looping packet to a backup: any eligible candidate. */
void entry_install(struct selector_entry *entry)
{
	struct route_key key = { .destination = entry->destination };
	struct next_hop hops[ROUTE_MAX_HOPS] = { { entry->next_hop, 1 } };
	size_t count = entry->next_hop != NULL;
	struct candidate *candidate;
	bool is_same;

	if (count && !entry->is_direct && entry->selector->policy->measured)
		entry_for_each_eligible(candidate, entry)
			if (candidate->neighbour != entry->next_hop &&
			    count < ROUTE_MAX_HOPS)
				hops[count++].neighbour = candidate->neighbour;
	is_same = count == entry->installed_count;
	entry->installed_count = count;
	for (size_t i = 0; i < count; i++) {
		is_same &= entry->installed[i] == hops[i].neighbour;
		entry->installed[i] = hops[i].neighbour;
	}
	if (!is_same)
		node_set_route(entry->selector->node, &key, hops, count);
}

static void entry_begin(struct selector_entry *entry,
			struct neighbour *next_hop)
{
	const struct selector_policy *policy = entry->selector->policy;

	entry->next_hop = next_hop;
	for (size_t i = 0; i < entry->candidates.count; i++) {
		struct candidate *candidate = &entry->candidates.of[i];

		candidate->is_eligible |= candidate->neighbour == next_hop;
		candidate->is_awaited = false;
	}
	if (next_hop && policy->begin)
		policy->begin(entry);
}

void entry_refresh(struct selector_entry *entry,
		   const struct estimate *estimate)
{
	struct neighbour *shortest = entry_shortest(estimate, entry->next_hop);
	const struct candidate *chosen;

	candidates_refresh(&entry->candidates, estimate, 0);
	for (size_t i = 0; i < estimate->dv.count; i++) {
		const struct route_update *update = &estimate->dv.updates[i];

		/* If two nodes choose each other, the nearer one yields. */
		candidates_find(&entry->candidates, update->neighbour)
			->is_eligible = !update->is_upstream ||
					(update->is_feasible &&
					 update->neighbour == entry->next_hop);
	}
	chosen = candidates_find(&entry->candidates, entry->next_hop);
	entry->is_direct = shortest && address_equal(&shortest->address,
						     &entry->destination);
	if (!shortest || !chosen || !chosen->is_eligible || entry->is_direct ||
	    !entry->selector->policy->measured)
		entry_begin(entry, shortest);
	entry_install(entry);
}

static void entry_period(struct timer *timer)
{
	struct selector_entry *entry =
		container_of(timer, struct selector_entry, period);
	struct route_key key = { .destination = entry->destination };
	struct selector *selector = entry->selector;
	const struct selector_settings *settings = selector->settings;
	const struct estimate *estimate = estimate_find(&selector->estimates,
							&entry->destination);
	int64_t now_ms = node_now_ms(selector->node);
	bool is_in_use = entry->used_ms >= entry->period_start_ms;

	if (!estimate || (!is_in_use && now_ms - entry->used_ms >=
						settings->entry_lifetime_ms)) {
		node_delete_route(selector->node, &key);
		table_remove(&selector->entries, entry);
		return;
	}
	entry_refresh(entry, estimate);
	entry->period_start_ms = now_ms;
	node_start_timer(selector->node, timer, settings->period_ms);
	if (!selector->policy->measured || !entry->next_hop || entry->is_direct)
		return;
	probes_expire(entry);
	if (selector->policy->decide)
		selector->policy->decide(entry);
	entry_install(entry);
	if (is_in_use)
		probes_send(entry);
}

bool entry_activate(struct selector *selector,
		    const struct address *destination)
{
	const struct estimate *estimate = estimate_find(&selector->estimates,
							destination);
	struct selector_entry *entry;

	if (!entry_shortest(estimate, NULL))
		return false;
	entry = soft_state_add(selector->node, &selector->entries, destination);
	if (!entry)
		return false;
	if (!entry->selector) {
		entry->selector = selector;
		entry->state.activity = -1;
		entry->period.expire = entry_period;
		node_start_timer(selector->node, &entry->period,
				 prng_below(node_prng(selector->node),
					    selector->settings->period_ms));
	}
	entry->used_ms = node_now_ms(selector->node);
	/* The module may have refused the last route. */
	entry->installed_count = 0;
	entry_refresh(entry, estimate);
	return true;
}
