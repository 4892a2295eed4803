// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/paths/paths.h"

#define ACTIVE_MS 1500
/* The module is quicker than the daemon, so data may overtake a setup. */
#define GRACE_MS 50
/* How long a generation is safe from an older one, which may be a restart's. */
#define OVERTAKING_MS 2000
/* How long an entry with no path still says that this node is only a relay. */
#define EMPTY_MS 2000

const struct copies one_copy_each = { { 1, 1, 1, 1, 1, 1, 1, 1 } };

static bool flow_source_is_foreign(const struct flow *flow)
{
	return !node_is_mesh_address(flow->paths->node, &flow->key.source);
}

bool flow_starts_here(const struct flow *flow)
{
	const struct node *node = flow->paths->node;

	return node_is_self(node, &flow->key.source) ||
	       (flow_source_is_foreign(flow) &&
		(address_is_any(&flow->head) ||
		 node_is_self(node, &flow->head)));
}

bool flow_is_active(const struct flow *flow)
{
	return paths_now_ms(flow->paths) - flow->used_ms < ACTIVE_MS;
}

static void flow_grace_over(struct timer *timer)
{
	struct flow *flow = container_of(timer, struct flow, grace);
	struct paths *paths = flow->paths;

	if (flow->set.count)
		return;
	if (flow_starts_here(flow))
		paths->policy->wanted(flow);
	else if (paths_now_ms(paths) - flow->broken_ms < ACTIVE_MS)
		node_reject(paths->node, &flow->key);
	else
		setup_ask(flow);
}

static void flow_remove(struct flow *flow)
{
	if (flow->hop_count)
		node_delete_route(flow->paths->node, &flow->key);
	timer_stop(&flow->grace);
	table_remove(&flow->paths->flows, flow);
}

/* Entries that carry no data give way, since anyone can have one made. */
static void flows_make_room(struct paths *paths)
{
	struct flow *flow, *idlest = paths->flows.entries[0];

	node_count(paths->node, NODE_TABLE_FULL);
	table_for_each(flow, &paths->flows)
		if (flow->used_ms < idlest->used_ms)
			idlest = flow;
	if (!flow_is_active(idlest))
		flow_remove(idlest);
}

struct flow *flow_add(struct paths *paths, const struct route_key *key)
{
	struct flow *flow = table_find(&paths->flows, key);

	if (flow)
		return flow;
	if (paths->flows.count == PATHS_FLOW_LIMIT)
		flows_make_room(paths);
	flow = table_add(&paths->flows, key);
	if (!flow)
		return NULL;
	flow->paths = paths;
	flow->grace.expire = flow_grace_over;
	flow->copies = one_copy_each;
	flow->used_ms = paths_now_ms(paths);
	flow->broken_ms = flow->used_ms - ACTIVE_MS;
	paths_review_soon(paths);
	return flow;
}

static struct neighbour *flow_next_hop(struct flow *flow,
				       const struct path *path)
{
	int place = paths_place(flow->paths, path);

	if (place < 0 || place == path->count - 1)
		return NULL;
	return link_find(flow->paths, &path->nodes[place + 1]);
}

bool flow_lay(struct flow *flow, const struct path *path, uint16_t generation)
{
	bool has_same_head = address_equal(&flow->head, &path->nodes[0]);
	int64_t now_ms = paths_now_ms(flow->paths);

	if (!flow_next_hop(flow, path) ||
	    (has_same_head && (int16_t)(generation - flow->generation) < 0 &&
	     now_ms - flow->laid_ms < OVERTAKING_MS))
		return false;
	if (!has_same_head || generation != flow->generation) {
		flow->head = path->nodes[0];
		flow->generation = generation;
		flow->set.count = 0;
		flow->has_shrunk = false;
		flow->laid_ms = now_ms;
	}
	flow->used_ms = now_ms;
	return path_set_find(&flow->set, path) >= 0 ||
	       path_set_add(&flow->set, path);
}

void flow_remove_path(struct flow *flow, size_t place)
{
	path_set_remove(&flow->set, place);
	memmove(&flow->weights[place], &flow->weights[place + 1],
		(flow->set.count - place) * sizeof(*flow->weights));
	flow->has_shrunk = true;
	flow->is_depleted = true;
}

static void flow_add_hop(struct flow *flow, struct neighbour *neighbour,
			 double weight)
{
	size_t i = 0;

	while (i < flow->hop_count && flow->hops[i].neighbour != neighbour)
		i++;
	if (i == flow->hop_count)
		flow->hops[flow->hop_count++] = (struct next_hop){ neighbour,
								   0 };
	flow->hops[i].weight += weight;
}

void flow_install(struct flow *flow)
{
	struct node *node = flow->paths->node;
	bool is_head = node_is_self(node, &flow->head);

	flow->hop_count = 0;
	for (size_t i = 0; i < flow->set.count; i++) {
		struct neighbour *neighbour =
			flow_next_hop(flow, &flow->set.paths[i]);

		if (neighbour)
			flow_add_hop(flow, neighbour,
				     is_head && flow->weights[i] > 0 ?
					     flow->weights[i] :
					     1);
	}
	node_set_replicated_route(node, &flow->key, flow->hops, flow->hop_count,
				  &flow->copies);
}

void flows_no_route(void *state, const struct route_key *key)
{
	struct paths *paths = state;
	struct flow *flow = address_is_any(&key->source) ? NULL :
							   flow_add(paths, key);

	if (!flow) {
		node_reject(paths->node, key);
		return;
	}
	if (flow_starts_here(flow))
		flow->used_ms = paths_now_ms(paths);
	/* The event is older than the route, or a report of a failure was lost. */
	if (flow->set.count) {
		for (size_t i = 0; i < flow->hop_count; i++)
			node_restore_neighbour(paths->node,
					       flow->hops[i].neighbour);
		flow_install(flow);
	} else {
		node_reduce_timer(
			paths->node, &flow->grace,
			node_is_self(paths->node, &key->source) ? 0 : GRACE_MS);
	}
}

void flows_hear(void *state, const struct flow_report *report)
{
	struct paths *paths = state;
	struct flow *flow = table_find(&paths->flows, &report->key);

	if (!flow)
		return;
	flow->used_ms = paths_now_ms(paths);
	if (paths->policy->used)
		paths->policy->used(flow, report->class);
}

void flows_review(struct paths *paths)
{
	struct flow *flow;

	table_for_each(flow, &paths->flows) {
		int64_t lifetime_ms = flow->set.count ?
					      paths->settings->lifetime_ms :
					      EMPTY_MS;

		if (paths_now_ms(paths) - flow->used_ms > lifetime_ms) {
			flow_remove(flow);
			continue;
		}
		for (size_t i = 0; flow_is_active(flow) && i < flow->hop_count;
		     i++)
			if (!link_check(paths, flow->hops[i].neighbour))
				break;
	}
}
