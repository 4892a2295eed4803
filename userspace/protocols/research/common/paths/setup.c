// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sends setup messages along a flow's paths, ahead of its data. A new
 * generation replaces a relay's paths, and the ingress has ruled out loops
 * within one.
 */
#include "protocols/research/common/paths/paths.h"

static void setup_send(struct flow *flow, const struct path *path)
{
	struct path_message message = { .kind = PATH_SETUP,
					.sequence = flow->generation,
					.path = *path,
					.key.source = flow->key.source,
					.copies = flow->copies };

	paths_send(flow->paths,
		   &path->nodes[paths_own_index(flow->paths, path) + 1],
		   &message, 0);
}

static size_t count_common(const struct path_set *a, const struct path_set *b)
{
	size_t common = 0;

	for (size_t i = 0; i < a->count; i++)
		common += path_set_find(b, &a->paths[i]) >= 0;
	return common;
}

void setup_originate(struct flow *flow, const struct path_set *set,
		     const struct copies *copies)
{
	struct paths *paths = flow->paths;
	size_t kept = count_common(set, &flow->set);
	bool is_ingress = node_is_self(paths->node, &flow->ingress);
	/* Relays replicate where paths diverge, so they need the new table. */
	bool resends_all = memcmp(copies, &flow->copies, sizeof(*copies)) !=
				   0 &&
			   path_set_shares_relays(set);

	if (kept < flow->set.count) {
		flow->has_shrunk = true;
		flow->is_depleted = true;
	}
	if (kept < set->count && (!is_ingress || flow->has_shrunk)) {
		flow->ingress = *node_address(paths->node);
		flow->generation = paths_next_id(paths);
		flow->has_shrunk = false;
		flow->generation_ms = paths_now_ms(paths);
		resends_all = true;
	}
	flow->copies = *copies;
	for (size_t i = 0; i < set->count; i++)
		if (resends_all ||
		    path_set_find(&flow->set, &set->paths[i]) < 0)
			setup_send(flow, &set->paths[i]);
	flow->set = *set;
	flow_install(flow);
}

static void setup_forward(struct paths *paths, const struct path_message *setup)
{
	const struct path *path = &setup->path;
	struct route_key key = { *path_end(path), setup->key.source };
	struct flow *flow;

	if (!link_find(paths, &path->nodes[paths_own_index(paths, path) + 1])) {
		error_report(paths, path);
		return;
	}
	flow = flow_add(paths, &key);
	if (!flow || !flow_add_path(flow, path, setup->sequence))
		return;
	flow->copies = setup->copies;
	setup_send(flow, path);
	flow_install(flow);
}

void setup_receive(struct paths *paths, struct neighbour *from,
		   const struct path_message *message)
{
	if (address_is_any(&message->key.source)) {
		node_count(paths->node, NODE_MALFORMED);
		return;
	}
	if (!paths_came_from(paths, &message->path, from, -1))
		return;
	if (!node_is_self(paths->node, path_end(&message->path)))
		setup_forward(paths, message);
	if (paths->policy->path_set_up)
		paths->policy->path_set_up(paths, &message->path);
}

/* It broadcasts, since a relay without a path cannot tell who sent the data. */
void setup_solicit(struct flow *flow)
{
	paths_send(flow->paths, NULL,
		   &(struct path_message){ .kind = PATH_MISSING,
					   .key = flow->key },
		   0);
}

void setup_repeat(struct paths *paths, struct neighbour *from,
		  const struct route_key *key)
{
	struct path_link link = { *node_address(paths->node), from->address };
	struct flow *flow = table_find(&paths->flows, key);

	if (!flow || !flow_is_active(flow))
		return;
	for (size_t i = 0; i < flow->set.count; i++)
		if (path_has_link(&flow->set.paths[i], &link))
			setup_send(flow, &flow->set.paths[i]);
}
