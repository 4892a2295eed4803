// SPDX-License-Identifier: GPL-2.0-only
/* What marasctl shows. */
#include "protocols/shared/paths/paths.h"

static int flow_fewest_hops(const struct flow *flow)
{
	int fewest = -1;

	for (size_t i = 0; i < flow->set.count; i++) {
		const struct path *path = &flow->set.paths[i];
		int hops = path->count - 1 - paths_place(flow->paths, path);

		if (fewest < 0 || hops < fewest)
			fewest = hops;
	}
	return fewest;
}

void paths_visit_routes(void *state, route_visitor *visit, void *context)
{
	struct paths *paths = state;
	struct flow *flow;

	table_for_each(flow, &paths->flows) {
		struct route_view view = { .key = flow->key,
					   .activity = -1,
					   .hops = flow_fewest_hops(flow),
					   .cost = -1,
					   .next_hop_count = flow->hop_count };

		memcpy(view.next_hops, flow->hops, sizeof(flow->hops));
		visit(context, &view);
	}
}

void paths_visit_paths(void *state, paths_visitor *visit, void *context)
{
	struct paths *paths = state;
	struct flow *flow;

	table_for_each(flow, &paths->flows) {
		struct paths_view view = { .key = flow->key,
					   .count = flow->set.count,
					   .status = -1,
					   .copies = flow->copies };

		for (size_t i = 0; i < view.count; i++) {
			view.paths[i].nodes = flow->set.paths[i].nodes;
			view.paths[i].count = flow->set.paths[i].count;
		}
		if (paths->policy->describe)
			paths->policy->describe(flow, &view);
		if (view.count)
			visit(context, &view);
	}
}
