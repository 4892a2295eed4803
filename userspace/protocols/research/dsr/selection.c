// SPDX-License-Identifier: GPL-2.0-only
/* Chooses which of the cached paths an ingress uses for each flow. */
#include "protocols/research/dsr/dsr.h"

static unsigned int path_cost(struct dsr *dsr, const struct path *path)
{
	unsigned int waiting = dsr->variant->ranks_by_load ?
				       loads_along(dsr, path) :
				       0;

	return waiting * PATH_MAX_NODES + path->count;
}

/* The sort is stable, so equal paths stay in their order of arrival. */
void selection_rank(struct dsr *dsr, struct path *paths, size_t count)
{
	for (size_t i = 1; i < count; i++) {
		struct path path = paths[i];
		unsigned int cost = path_cost(dsr, &path);
		size_t index = i;

		for (; index && path_cost(dsr, &paths[index - 1]) > cost;
		     index--)
			paths[index] = paths[index - 1];
		paths[index] = path;
	}
}

/* A change costs a setup, so the path in use stays unless another is shorter. */
static void selection_choose_one(struct flow *flow, struct path_set *set)
{
	const struct address *destination = &flow->key.destination;
	const struct path *best = cache_best(flow->paths, destination,
					     INT64_MAX);
	const struct path *own = &flow->set.paths[0];

	if (!best)
		return;
	if (flow->set.count && own->count <= best->count &&
	    path_set_find(&cache_find(flow->paths, destination)->set, own) >= 0)
		best = own;
	path_set_add(set, best);
}

static void selection_choose_all(struct flow *flow, struct path_set *set)
{
	const struct cache_entry *cached = cache_find(flow->paths,
						      &flow->key.destination);
	struct dsr *dsr = dsr_of(flow->paths);

	for (size_t i = 0; cached && i < cached->set.count &&
			   set->count < dsr->variant->most_paths;
	     i++)
		path_set_add(set, &cached->set.paths[i]);
	selection_rank(dsr, set->paths, set->count);
}

static bool flow_has_paths(const struct flow *flow, const struct path_set *set)
{
	for (size_t i = 0; i < set->count; i++)
		if (path_set_find(&flow->set, &set->paths[i]) != (int)i)
			return false;
	return set->count == flow->set.count;
}

void selection_update(struct flow *flow)
{
	struct dsr *dsr = dsr_of(flow->paths);
	struct copies copies = one_copy_each;
	bool is_reweighed = false;
	struct path_set set;

	set.count = 0;
	if (dsr_uses_caches(dsr))
		selection_choose_one(flow, &set);
	else
		selection_choose_all(flow, &set);
	if (dsr->variant->decide)
		copies = dsr->variant->decide(dsr, loads_status(dsr, &set));
	for (size_t i = 0; dsr->variant->ranks_by_load && i < set.count; i++) {
		double weight = 1.0 / (1 + loads_along(dsr, &set.paths[i]));

		is_reweighed |= weight != flow->weights[i];
		flow->weights[i] = weight;
	}
	if (is_reweighed || !flow_has_paths(flow, &set) ||
	    memcmp(&copies, &flow->copies, sizeof(copies)) != 0)
		setup_originate(flow, &set, &copies);
}

/* An idle flow is worth a setup only if it would go on discarding a class. */
void selection_update_all(struct timer *timer)
{
	struct dsr *dsr = container_of(timer, struct dsr, update);
	struct flow *flow;

	table_for_each(flow, &dsr->paths.flows)
		if (flow_starts_here(flow) &&
		    (flow_is_active(flow) ||
		     memchr(&flow->copies, 0, sizeof(flow->copies))))
			selection_update(flow);
}

void selection_schedule(struct dsr *dsr)
{
	node_reduce_timer(dsr->paths.node, &dsr->update, 0);
}

/* The relay becomes the ingress for what it holds (RFC 4728, section 8.3.6). */
void selection_salvage(struct flow *flow)
{
	struct path_set set;

	set.count = 0;
	selection_choose_one(flow, &set);
	if (set.count)
		setup_originate(flow, &set, &one_copy_each);
}
