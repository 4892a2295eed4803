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

static struct paper_value *entry_find_value(struct paper_entry *entry,
					    const struct neighbour *neighbour)
{
	for (size_t i = 0; i < entry->count; i++)
		if (entry->values[i].neighbour == neighbour)
			return &entry->values[i];
	return NULL;
}

/* Only neighbours with a route update have a value, so there is room for all. */
static void entry_match_updates(struct paper_entry *entry,
				const struct dv_table *dv, double initial)
{
	for (size_t i = entry->count; i--;)
		if (!dv || !dv_find(dv, entry->values[i].neighbour))
			entry->values[i] = entry->values[--entry->count];
	for (size_t i = 0; dv && i < dv->count; i++) {
		struct neighbour *neighbour = dv->updates[i].neighbour;

		if (!entry_find_value(entry, neighbour))
			entry->values[entry->count++] =
				(struct paper_value){ neighbour, initial };
	}
}

/* Collects the values of the feasible neighbours. */
static size_t entry_candidates(struct paper *paper, struct paper_entry *entry,
			       struct paper_value **candidates)
{
	const struct estimate *estimate =
		estimate_find(&paper->estimates, &entry->key.destination);
	const struct dv_table *dv = estimate ? &estimate->dv : NULL;
	size_t count = 0;

	entry_match_updates(entry, dv, paper->settings->initial_value);
	for (size_t i = 0; i < entry->count && count < ROUTE_MAX_HOPS; i++)
		if (dv_find(dv, entry->values[i].neighbour)->is_feasible)
			candidates[count++] = &entry->values[i];
	return count;
}

size_t paper_entry_hops(struct paper *paper, struct paper_entry *entry,
			struct next_hop *hops)
{
	struct paper_value *candidates[ROUTE_MAX_HOPS];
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
	entry->count = 1;
	entry->values[0] = (struct paper_value){
		next_hop, attractor_high(&paper->settings->attractor, 1)
	};
	entry_match_updates(entry, &estimate->dv, 0);
}

static void entry_update(struct paper *paper, struct paper_entry *entry)
{
	const struct paper_settings *settings = paper->settings;
	struct paper_value *candidates[ROUTE_MAX_HOPS];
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
