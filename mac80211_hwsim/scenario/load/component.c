// SPDX-License-Identifier: GPL-2.0-only
/* Cuts a map down to its largest connected component, for "keep" in [nodes]. */
#include <stdlib.h>

#include "scenario/graph.h"
#include "scenario/load/sections.h"

enum keep {
	KEEP_ALL,
	KEEP_COMPONENT,
	KEEP_RADIO_COMPONENT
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
	struct link_table *links = &scenario->links;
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
	int kept = 0;

	for (unsigned int node = 0; node < scenario->node_count; node++) {
		if (numbers[node] < 0) {
			free(scenario->nodes[node].track.points);
			continue;
		}
		scenario->nodes[kept] = scenario->nodes[node];
		numbers[node] = kept++;
	}
	scenario->node_count = kept;
	renumber_names(scenario->by_name, numbers);
	renumber_names(scenario->by_alias, numbers);
	renumber_links(scenario, numbers);
}

int component_build(struct loader *loader)
{
	enum keep keep = settings_whole(loader->settings, KEY_NODES_KEEP);
	struct scenario *scenario = loader->scenario;
	struct graph graph;
	int status;

	if (keep == KEEP_ALL || !scenario->node_count)
		return 0;
	if (keep == KEEP_RADIO_COMPONENT)
		scenario->wire_count = 0;
	status = graph_build(&graph, scenario, GRAPH_BEFORE_START_S,
			     loader->error);
	if (!status && graph_components(&graph) > 1) {
		scenario_note(scenario,
			      "nodes outside the largest island, left out: %u",
			      scenario->node_count - graph.reached_count);
		renumber(scenario, graph.hops);
	}
	graph_free(&graph);
	return status;
}
