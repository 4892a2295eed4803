// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/dsr/path_discovery.h"

static unsigned int path_cost(struct seeker *seeker, const struct path *path)
{
	unsigned int waiting = seeker->policy->ranks_by_load ?
				       loads_along(seeker, path) :
				       0;

	return waiting * PATH_MAX_NODES + path->count;
}

/* Equal paths stay in the order in which they came. */
void seeker_rank(struct seeker *seeker, struct path *paths, size_t count)
{
	for (size_t i = 1; i < count; i++) {
		struct path path = paths[i];
		unsigned int cost = path_cost(seeker, &path);
		size_t place = i;

		for (; place && path_cost(seeker, &paths[place - 1]) > cost;
		     place--)
			paths[place] = paths[place - 1];
		paths[place] = path;
	}
}

/* A change costs a setup, so the path in use stays unless another is shorter. */
static void head_choose_one(struct flow *flow, struct path_set *set)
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

static void head_choose_all(struct flow *flow, struct path_set *set)
{
	const struct cached *cached = cache_find(flow->paths,
						 &flow->key.destination);
	struct seeker *seeker = seeker_of(flow->paths);

	for (size_t i = 0; cached && i < cached->set.count &&
			   set->count < seeker->policy->most_paths;
	     i++)
		path_set_add(set, &cached->set.paths[i]);
	seeker_rank(seeker, set->paths, set->count);
}

static bool head_has(const struct flow *flow, const struct path_set *set)
{
	for (size_t i = 0; i < set->count; i++)
		if (path_set_find(&flow->set, &set->paths[i]) != (int)i)
			return false;
	return set->count == flow->set.count;
}

void head_update(struct flow *flow)
{
	struct seeker *seeker = seeker_of(flow->paths);
	struct copies copies = one_copy_each;
	bool is_reweighed = false;
	struct path_set set;

	set.count = 0;
	if (seeker_trusts_caches(seeker))
		head_choose_one(flow, &set);
	else
		head_choose_all(flow, &set);
	if (seeker->policy->decide)
		copies = seeker->policy->decide(seeker,
						loads_status(seeker, &set));
	for (size_t i = 0; seeker->policy->ranks_by_load && i < set.count;
	     i++) {
		double weight = 1.0 / (1 + loads_along(seeker, &set.paths[i]));

		is_reweighed |= weight != flow->weights[i];
		flow->weights[i] = weight;
	}
	if (is_reweighed || !head_has(flow, &set) ||
	    memcmp(&copies, &flow->copies, sizeof(copies)) != 0)
		setup_lead(flow, &set, &copies);
}

/* An idle flow is worth no setup, but must not go on discarding. */
void heads_update(struct timer *timer)
{
	struct seeker *seeker = container_of(timer, struct seeker, update);
	struct flow *flow;

	table_for_each(flow, &seeker->paths.flows)
		if (flow_starts_here(flow) &&
		    (flow_is_active(flow) ||
		     memchr(&flow->copies, 0, sizeof(flow->copies))))
			head_update(flow);
}

void heads_update_soon(struct seeker *seeker)
{
	node_reduce_timer(seeker->paths.node, &seeker->update, 0);
}

/* Section 8.3.6 of RFC 4728: the relay leads what it holds to the destination. */
void head_salvage(struct flow *flow)
{
	struct path_set set;

	set.count = 0;
	head_choose_one(flow, &set);
	if (set.count)
		setup_lead(flow, &set, &one_copy_each);
}
