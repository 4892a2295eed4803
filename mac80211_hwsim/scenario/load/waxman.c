// SPDX-License-Identifier: GPL-2.0-only
/* Links nodes at random as in a Waxman graph, and then joins its islands. */
#include <math.h>

#include "scenario/load/sections.h"
#include "util/memory.h"

#define WAXMAN_MAX_NODES 4096

struct component {
	unsigned int parent; /* the node itself, at a component's root */
	/* For join_components(): the shortest link to the part joined so far. */
	unsigned int nearest;
	double cost_m;
	bool joined;
};

static unsigned int component_root(struct component *components,
				   unsigned int node)
{
	while (components[node].parent != node) {
		components[node].parent =
			components[components[node].parent].parent;
		node = components[node].parent;
	}
	return node;
}

/* Prim's spanning tree, in which a step within a component costs nothing. */
static int join_components(struct loader *loader, struct component *components)
{
	unsigned int count = loader->scenario->node_count, last = 0;

	for (unsigned int joined = 1; joined < count; joined++) {
		unsigned int best = last;

		components[last].joined = true;
		for (unsigned int node = 0; node < count; node++) {
			struct component *component = &components[node];
			double cost_m = -1;

			if (component->joined)
				continue;
			if (component_root(components, node) !=
			    component_root(components, last))
				cost_m = scenario_start_distance_m(
					loader->scenario, node, last);
			if (cost_m < component->cost_m) {
				component->cost_m = cost_m;
				component->nearest = last;
			}
			if (best == last ||
			    component->cost_m < components[best].cost_m)
				best = node;
		}
		if (components[best].cost_m >= 0 &&
		    links_add_perfect(loader, best, components[best].nearest))
			return -1;
		last = best;
	}
	return 0;
}

static int draw_waxman_links(struct loader *loader,
			     struct component *components)
{
	const struct scenario *scenario = loader->scenario;
	double alpha = settings_number(loader->settings, KEY_NODES_ALPHA);
	double beta = settings_number(loader->settings, KEY_NODES_BETA);
	double longest_m = 0;
	struct prng prng;

	for (unsigned int a = 0; a < scenario->node_count; a++) {
		components[a] = (struct component){ .parent = a,
						    .cost_m = INFINITY };
		for (unsigned int b = 0; b < a; b++)
			longest_m = fmax(longest_m, scenario_start_distance_m(
							    scenario, a, b));
	}
	scenario_prng(scenario, &prng, SCENARIO_STREAM_LINKS, 0);
	for (unsigned int a = 0; a < scenario->node_count; a++) {
		for (unsigned int b = 0; b < a; b++) {
			if (prng_uniform(&prng) >=
			    beta * exp(-scenario_start_distance_m(scenario, a,
								  b) /
				       (alpha * longest_m)))
				continue;
			if (links_add_perfect(loader, a, b))
				return -1;
			components[component_root(components, a)].parent =
				component_root(components, b);
		}
	}
	return join_components(loader, components);
}

int waxman_build(struct loader *loader)
{
	struct component *components;
	int status;

	if (loader->scenario->node_count > WAXMAN_MAX_NODES)
		return error_set(loader->error,
				 "a Waxman graph has at most %d nodes",
				 WAXMAN_MAX_NODES);
	components = xcalloc(loader->scenario->node_count, sizeof(*components));
	status = draw_waxman_links(loader, components);
	free(components);
	return status;
}
