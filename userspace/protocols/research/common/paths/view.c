// SPDX-License-Identifier: GPL-2.0-only
/* Shows flows and their paths to marasctl. */
#include <sys/param.h>

#include "protocols/research/common/paths/paths.h"

static int flow_fewest_hops(const struct flow *flow)
{
	int fewest = -1;

	for (size_t i = 0; i < flow->set.count; i++) {
		const struct path *path = &flow->set.paths[i];
		int hops = path->count - 1 - paths_own_index(flow->paths, path);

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

static json_t *json_paths(const struct path_set *set)
{
	json_t *paths = json_array();

	for (size_t i = 0; i < set->count; i++) {
		json_t *nodes = json_array();

		for (int j = 0; j < set->paths[i].count; j++)
			json_array_append_new(
				nodes, json_address(&set->paths[i].nodes[j]));
		json_array_append_new(paths, json_pack("{so}", "nodes", nodes));
	}
	return paths;
}

static json_t *json_classes(const struct flow *flow)
{
	json_t *classes = json_array();

	for (int i = 0; i < TRAFFIC_CLASSES; i++)
		json_array_append_new(
			classes, json_pack("{si si}", "precedence", i, "copies",
					   (int)MIN(flow->copies.of[i],
						    flow->set.count)));
	return classes;
}

int paths_list(void *state, json_t *request, struct command_reply *reply)
{
	struct paths *paths = state;
	struct flow *flow;

	table_for_each(flow, &paths->flows) {
		json_t *entry;

		if (!flow->set.count)
			continue;
		entry = json_pack("{so so so so}", "destination",
				  json_address(&flow->key.destination),
				  "source", json_address(&flow->key.source),
				  "paths", json_paths(&flow->set), "classes",
				  json_classes(flow));
		if (paths->policy->describe)
			paths->policy->describe(flow, entry);
		reply->add(reply, entry);
	}
	return 0;
}
