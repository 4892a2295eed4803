// SPDX-License-Identifier: GPL-2.0-only
/* Keeps the flow table, and installs each flow's next hops in the module. */
#include "protocols/research/common/paths/paths.h"

#define ACTIVE_MS 1500
/* The module is quicker than the daemon, so data may overtake a setup. */
#define GRACE_MS 50
/* An older generation is refused for this long. Later, it means a restart. */
#define REORDERING_MS 2000
/* An entry without paths is kept this long, to show that this node is a relay. */
#define EMPTY_MS 2000

const struct copies one_copy_each = { { 1, 1, 1, 1, 1, 1, 1, 1 } };

bool flow_starts_here(const struct flow *flow)
{
	const struct node *node = flow->paths->node;

	return node_is_self(node, &flow->key.source) ||
	       (!node_is_mesh_address(node, &flow->key.source) &&
		(address_is_any(&flow->ingress) ||
		 node_is_self(node, &flow->ingress)));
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
		paths->policy->no_path(flow);
	else if (paths_now_ms(paths) - flow->broken_ms < ACTIVE_MS)
		node_reject(paths->node, &flow->key);
	else
		setup_solicit(flow);
}

static void flow_remove(struct flow *flow)
{
	if (flow->hop_count)
		node_delete_route(flow->paths->node, &flow->key);
	timer_stop(&flow->grace);
	table_remove(&flow->paths->flows, flow);
}

struct flow *flow_add(struct paths *paths, const struct route_key *key)
{
	struct flow *flow = table_find(&paths->flows, key);

	if (flow)
		return flow;
	/* Any node can have an entry made, so those without data are evicted. */
	flow = soft_state_victim(paths->node, &paths->flows, key,
				 offsetof(struct flow, used_ms));
	if (flow && !flow_is_active(flow))
		flow_remove(flow);
	flow = table_add(&paths->flows, key);
	if (!flow)
		return NULL;
	flow->paths = paths;
	flow->grace.expire = flow_grace_over;
	flow->copies = one_copy_each;
	flow->used_ms = paths_now_ms(paths);
	flow->broken_ms = flow->used_ms - ACTIVE_MS;
	paths_schedule_tick(paths);
	return flow;
}

static struct neighbour *flow_next_hop(struct flow *flow,
				       const struct path *path)
{
	int index = paths_own_index(flow->paths, path);

	if (index < 0 || index == path->count - 1)
		return NULL;
	return link_find(flow->paths, &path->nodes[index + 1]);
}

bool flow_add_path(struct flow *flow, const struct path *path,
		   uint16_t generation)
{
	bool has_same_ingress = address_equal(&flow->ingress, &path->nodes[0]);
	int64_t now_ms = paths_now_ms(flow->paths);

	if (!flow_next_hop(flow, path) ||
	    (has_same_ingress && (int16_t)(generation - flow->generation) < 0 &&
	     now_ms - flow->generation_ms < REORDERING_MS))
		return false;
	if (!has_same_ingress || generation != flow->generation) {
		flow->ingress = path->nodes[0];
		flow->generation = generation;
		flow->set.count = 0;
		flow->has_shrunk = false;
		flow->generation_ms = now_ms;
	}
	flow->used_ms = now_ms;
	return path_set_find(&flow->set, path) >= 0 ||
	       path_set_add(&flow->set, path);
}

void flow_remove_path(struct flow *flow, size_t index)
{
	path_set_remove(&flow->set, index);
	memmove(&flow->weights[index], &flow->weights[index + 1],
		(flow->set.count - index) * sizeof(*flow->weights));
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
	bool is_ingress = node_is_self(node, &flow->ingress);

	flow->hop_count = 0;
	for (size_t i = 0; i < flow->set.count; i++) {
		struct neighbour *neighbour =
			flow_next_hop(flow, &flow->set.paths[i]);

		if (neighbour)
			flow_add_hop(flow, neighbour,
				     is_ingress && flow->weights[i] > 0 ?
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
	/* Either the event is older than the route, or a TX status was lost. */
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

void flows_report(void *state, const struct flow_report *report)
{
	struct paths *paths = state;
	struct flow *flow = table_find(&paths->flows, &report->key);

	if (!flow)
		return;
	flow->used_ms = paths_now_ms(paths);
	if (paths->policy->data_passed)
		paths->policy->data_passed(flow, report->class);
}

void flows_tick(struct paths *paths)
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
