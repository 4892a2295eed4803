// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps each flow's routing vector, and updates it by attractor selection
 * (sections 2.4, 2.5 and 2.7.2).
 */
#include "protocols/research/maras-paper/paper.h"

struct paper_entry *paper_entry_add(struct paper *paper,
				    const struct route_key *key)
{
	struct paper_entry *entry = soft_state_add(paper->node, &paper->entries,
						   key);

	if (entry)
		entry->used_ms = node_now_ms(paper->node);
	return entry;
}

/* Collects the feasible neighbours. */
static size_t entry_candidates(struct paper *paper, struct paper_entry *entry,
			       struct candidate **candidates)
{
	const struct estimate *estimate =
		estimate_find(&paper->estimates, &entry->key.destination);
	struct candidates *vector = &entry->vector;
	size_t count = 0;

	candidates_refresh(vector, estimate, paper->settings->initial_value);
	for (size_t i = 0; i < vector->count && count < ROUTE_MAX_HOPS; i++)
		if (dv_find(&estimate->dv, vector->of[i].neighbour)
			    ->is_feasible)
			candidates[count++] = &vector->of[i];
	return count;
}

size_t paper_entry_hops(struct paper *paper, struct paper_entry *entry,
			struct next_hop *hops)
{
	struct candidate *candidates[ROUTE_MAX_HOPS];
	size_t count = entry_candidates(paper, entry, candidates);
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += candidates[i]->value;
	for (size_t i = 0; i < count; i++) {
		hops[i].neighbour = candidates[i]->neighbour;
		hops[i].weight = sum > 0 ? candidates[i]->value : 1;
	}
	return count;
}

size_t paper_entry_install(struct paper *paper, struct paper_entry *entry)
{
	struct next_hop hops[ROUTE_MAX_HOPS];
	size_t count = paper_entry_hops(paper, entry, hops);

	node_set_route(paper->node, &entry->key, hops, count);
	return count;
}

void paper_entry_establish(struct paper *paper, struct paper_entry *entry,
			   struct neighbour *next_hop)
{
	const struct estimate *estimate =
		estimate_find(&paper->estimates, &entry->key.destination);

	entry->activity = 1;
	entry->vector.count = 1;
	entry->vector.of[0] = (struct candidate){
		next_hop,
		.value = attractor_high(&paper->settings->attractor, 1)
	};
	candidates_refresh(&entry->vector, estimate, 0);
}

static void entry_update(struct paper *paper, struct paper_entry *entry)
{
	const struct paper_settings *settings = paper->settings;
	struct candidate *candidates[ROUTE_MAX_HOPS];
	size_t count = entry_candidates(paper, entry, candidates);
	double values[ROUTE_MAX_HOPS];

	entry->activity *= settings->decay;
	entry->last_ttls = entry->ttls;
	entry->ttls = (struct ttl_set){ 0 };
	if (!count)
		return;
	for (size_t i = 0; i < count; i++)
		values[i] = candidates[i]->value;
	attractor_step(&settings->attractor, entry->activity,
		       settings->update_interval_ms / 1000.0, values, count,
		       node_prng(paper->node));
	for (size_t i = 0; i < count; i++)
		candidates[i]->value = values[i];
	paper_entry_install(paper, entry);
}

void paper_entries_update(struct paper *paper)
{
	int64_t now_ms = node_now_ms(paper->node);
	struct paper_entry *entry;

	table_for_each(entry, &paper->entries) {
		if (now_ms - entry->used_ms <
		    paper->settings->entry_lifetime_ms) {
			entry_update(paper, entry);
			continue;
		}
		node_delete_route(paper->node, &entry->key);
		table_remove(&paper->entries, entry);
	}
}
