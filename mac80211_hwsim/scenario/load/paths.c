// SPDX-License-Identifier: GPL-2.0-only
/*
 * Lays out two paths that meet only at their ends:
 *
 *	source - a1 - a2 - sink
 *	     \- b1 - b2 - b3 -/
 */
#include <stdio.h>

#include "scenario/load/sections.h"

#define SOURCE 0
#define SINK 1

static unsigned int draw_count(struct loader *loader, enum key key,
			       struct prng *prng)
{
	const struct setting *range = settings_get(loader->settings, key);

	return (unsigned int)range->low +
	       prng_below(prng, (uint32_t)(range->high - range->low) + 1);
}

static int add_node(struct loader *loader, const char *name, double x_m,
		    double y_m)
{
	int node = scenario_add_node(loader->scenario, name, loader->error);
	struct waypoint start = { .at = { .x_m = x_m, .y_m = y_m } };

	if (node < 0 ||
	    scenario_add_waypoint(loader->scenario, node, start, loader->error))
		return -1;
	return node;
}

static int add_path(struct loader *loader, char letter, unsigned int hops,
		    double length_m, double y_m)
{
	int before = SOURCE;

	for (unsigned int hop = 1; hop < hops; hop++) {
		char name[16];
		int node;

		snprintf(name, sizeof(name), "%c%u", letter, hop);
		node = add_node(loader, name, length_m * hop / hops, y_m);
		if (node < 0 || links_add_perfect(loader, before, node))
			return -1;
		before = node;
	}
	return links_add_perfect(loader, before, SINK);
}

int paths_build(struct loader *loader)
{
	double spacing_m = settings_number(loader->settings, KEY_NODES_SPACING);
	unsigned int hops, detour;
	struct prng prng;

	scenario_prng(loader->scenario, &prng, SCENARIO_STREAM_LAYOUT, 0);
	hops = draw_count(loader, KEY_NODES_HOPS, &prng);
	detour = draw_count(loader, KEY_NODES_DETOUR, &prng);
	if (add_node(loader, "source", 0, 0) < 0 ||
	    add_node(loader, "sink", hops * spacing_m, 0) < 0 ||
	    add_path(loader, 'a', hops, hops * spacing_m, spacing_m / 2))
		return -1;
	return add_path(loader, 'b', hops + detour, hops * spacing_m,
			-spacing_m / 2);
}
