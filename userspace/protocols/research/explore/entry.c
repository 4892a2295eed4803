// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps one destination's candidates, installs its route, and runs its control
 * periods.
 */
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

struct neighbour *entry_next_hop(const struct selector *selector,
				 const struct estimate *estimate)
{
	const struct selector_entry *entry =
		estimate ?
			table_find(&selector->entries, &estimate->destination) :
			NULL;

	return entry ? entry->next_hop : entry_shortest(estimate, NULL);
}

static struct candidate *entry_find_candidate(struct selector_entry *entry,
					      const struct neighbour *neighbour)
{
	for (size_t i = 0; i < entry->count; i++)
		if (entry->candidates[i].neighbour == neighbour)
			return &entry->candidates[i];
	return NULL;
}

static void entry_match_updates(struct selector_entry *entry,
				const struct dv_table *dv)
{
	for (size_t i = entry->count; i--;)
		if (!dv_find(dv, entry->candidates[i].neighbour))
			entry->candidates[i] =
				entry->candidates[--entry->count];
	for (size_t i = 0; i < dv->count; i++) {
		const struct route_update *update = &dv->updates[i];
		struct candidate *candidate =
			entry_find_candidate(entry, update->neighbour);

		if (!candidate) {
			candidate = &entry->candidates[entry->count++];
			*candidate = (struct candidate){
				.neighbour = update->neighbour
			};
		}
		/*
		 * If two nodes have chosen each other, the one nearer the
		 * destination yields.
		 */
		candidate->is_eligible = !update->is_upstream ||
					 (update->is_feasible &&
					  update->neighbour == entry->next_hop);
	}
}

/*
 * The eligible candidates are backups, for the module to deflect a looping
 * packet.
 */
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
	for (size_t i = 0; i < entry->count; i++) {
		struct candidate *candidate = &entry->candidates[i];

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

	entry_match_updates(entry, &estimate->dv);
	chosen = entry_find_candidate(entry, entry->next_hop);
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
		entry->activity = -1;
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
