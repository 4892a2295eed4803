// SPDX-License-Identifier: GPL-2.0-only
/* "keep" in [nodes]: cutting a map down to its largest island. */
#include <stdlib.h>

#include "scenario/graph.h"
#include "scenario/stages.h"

enum keep {
	KEEP_ALL,
	KEEP_ISLAND,
	KEEP_RADIO_ISLAND
};

static void renumber_names(json_t *names, const int *numbers)
{
	const char *name;
	json_t *number;

	json_object_foreach(names, name, number)
		json_integer_set(number, numbers[json_integer_value(number)]);
}

/* The nodes keep their order, so the tables of links stay sorted. */
static void renumber_links(struct scenario *scenario, const int *numbers)
{
	struct link_table *links = &scenario->world->links;
	size_t kept = 0;

	for (size_t i = 0; i < links->count; i++) {
		struct link_entry link = links->entries[i];

		if (numbers[link.from] < 0 || numbers[link.to] < 0)
			continue;
		link.from = numbers[link.from];
		link.to = numbers[link.to];
		links->entries[kept++] = link;
	}
	links->count = kept;
	kept = 0;
	for (size_t i = 0; i < scenario->wire_count; i++) {
		struct scenario_wire wire = scenario->wires[i];

		if (numbers[wire.a] < 0)
			continue;
		wire.a = numbers[wire.a];
		wire.b = numbers[wire.b];
		scenario->wires[kept++] = wire;
	}
	scenario->wire_count = kept;
}

/* The nodes that stay are those whose number is not yet -1. */
static void renumber(struct scenario *scenario, int *numbers)
{
	struct world *world = scenario->world;
	int kept = 0;

	for (unsigned int node = 0; node < scenario->node_count; node++) {
		if (numbers[node] < 0) {
			free(world->nodes[node].track.points);
			continue;
		}
		world->nodes[kept] = world->nodes[node];
		numbers[node] = kept++;
	}
	scenario->node_count = kept;
	renumber_names(world->by_name, numbers);
	renumber_names(world->by_alias, numbers);
	renumber_links(scenario, numbers);
}

int island_build(struct stage *stage)
{
	enum keep keep = (enum keep)settings_number(stage->settings,
						    KEY_NODES_KEEP);
	struct scenario *scenario = stage->scenario;
	struct graph graph;
	int status;

	if (keep == KEEP_ALL || !scenario->node_count)
		return 0;
	if (keep == KEEP_RADIO_ISLAND)
		scenario->wire_count = 0;
	status = graph_build(&graph, scenario, GRAPH_BEFORE_START_S,
			     stage->error);
	if (!status && graph_islands(&graph) > 1) {
		world_note(scenario,
			   "nodes outside the largest island, left out: %u",
			   scenario->node_count - graph.reached_count);
		renumber(scenario, graph.hops);
	}
	graph_free(&graph);
	return status;
}
