// SPDX-License-Identifier: GPL-2.0-only
/* An error goes back along the path that broke, and takes it up on the way. */
#include "protocols/research/paths/paths.h"

/* Gives the flow's paths by that link to @lost. */
static void flow_cut(struct flow *flow, const struct path_link *link,
		     struct path_set *lost)
{
	lost->count = 0;
	for (size_t i = flow->set.count; i--;) {
		if (!path_has_link(&flow->set.paths[i], link))
			continue;
		lost->paths[lost->count++] = flow->set.paths[i];
		flow_remove_path(flow, i);
	}
	if (lost->count)
		flow_install(flow);
}

void errors_cut_own(struct paths *paths, const struct address *to)
{
	struct path_link link = { *node_address(paths->node), *to };
	struct path_set lost;
	struct flow *flow;

	cache_forget(paths, &link);
	table_for_each(flow, &paths->flows) {
		flow_cut(flow, &link, &lost);
		if (lost.count)
			flow->broken_ms = paths_now_ms(paths);
		for (size_t i = 0; i < lost.count; i++)
			paths->policy->broken(flow, &lost.paths[i]);
	}
	if (paths->policy->cut)
		paths->policy->cut(paths, &link);
}

void error_report(struct paths *paths, const struct path *path)
{
	int place = paths_place(paths, path);
	struct path_message message = {
		.kind = PATH_ERROR,
		.path = path_part(path, 0, place),
		.broken = { path->nodes[place], path->nodes[place + 1] },
	};

	paths_send_back(paths, &message);
}

void error_receive(struct paths *paths, struct neighbour *from,
		   const struct path_message *message)
{
	struct path_set lost;
	struct flow *flow;

	if (!paths_came_from(paths, &message->path, from, 1))
		return;
	paths_send_back(paths, message);
	cache_forget(paths, &message->broken);
	/* Other heads get errors of their own. */
	table_for_each(flow, &paths->flows)
		if (address_equal(&flow->head, &message->path.nodes[0]))
			flow_cut(flow, &message->broken, &lost);
	if (paths->policy->cut)
		paths->policy->cut(paths, &message->broken);
}
