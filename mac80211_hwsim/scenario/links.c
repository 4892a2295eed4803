// SPDX-License-Identifier: GPL-2.0-only
/* Links that a layout draws, and the rows of [links] and [wires]. */
#include <math.h>
#include <stdlib.h>

#include "scenario/stages.h"

#define WAXMAN_MAX_NODES 4096

static int add_both_ways(struct stage *stage, const unsigned int ends[2],
			 const double chances[2], const unsigned int ranks[2])
{
	for (int i = 0; i < 2; i++) {
		struct link_entry link = { ends[i], ends[!i], ranks[i],
					   propagation_of_chance(chances[i]) };

		if (world_add_link(stage->scenario, link, stage->error))
			return -1;
	}
	return 0;
}

static int add_perfect(struct stage *stage, unsigned int a, unsigned int b)
{
	return add_both_ways(
		stage, (unsigned int[]){ a, b }, (double[]){ 1, 1 },
		(unsigned int[]){ LINK_RANK_FILE, LINK_RANK_FILE });
}

static int draw_lattice(struct stage *stage)
{
	for (unsigned int node = 1; node < stage->scenario->node_count; node++)
		if ((node % stage->columns &&
		     add_perfect(stage, node - 1, node)) ||
		    (node >= stage->columns &&
		     add_perfect(stage, node - stage->columns, node)))
			return -1;
	return 0;
}

static double apart_m(const struct scenario *scenario, unsigned int a,
		      unsigned int b)
{
	return track_distance_m(scenario_position(scenario, a, 0),
				scenario_position(scenario, b, 0));
}

struct island {
	unsigned int parent; /* the node itself, at an island's root */
	/* For join_islands(): the shortest link to the part joined so far. */
	unsigned int nearest;
	double cost_m;
	bool joined;
};

static unsigned int island_root(struct island *islands, unsigned int node)
{
	while (islands[node].parent != node) {
		islands[node].parent = islands[islands[node].parent].parent;
		node = islands[node].parent;
	}
	return node;
}

/* Prim's spanning tree, in which a step within an island costs nothing. */
static int join_islands(struct stage *stage, struct island *islands)
{
	unsigned int count = stage->scenario->node_count, last = 0;

	for (unsigned int joined = 1; joined < count; joined++) {
		unsigned int best = last;

		islands[last].joined = true;
		for (unsigned int node = 0; node < count; node++) {
			struct island *island = &islands[node];
			double cost_m = -1;

			if (island->joined)
				continue;
			if (island_root(islands, node) !=
			    island_root(islands, last))
				cost_m = apart_m(stage->scenario, node, last);
			if (cost_m < island->cost_m) {
				island->cost_m = cost_m;
				island->nearest = last;
			}
			if (best == last ||
			    island->cost_m < islands[best].cost_m)
				best = node;
		}
		if (islands[best].cost_m >= 0 &&
		    add_perfect(stage, best, islands[best].nearest))
			return -1;
		last = best;
	}
	return 0;
}

static int draw_waxman_links(struct stage *stage, struct island *islands)
{
	const struct scenario *scenario = stage->scenario;
	double alpha = settings_number(stage->settings, KEY_NODES_ALPHA);
	double beta = settings_number(stage->settings, KEY_NODES_BETA);
	double longest_m = 0;
	struct prng prng;

	for (unsigned int a = 0; a < scenario->node_count; a++) {
		islands[a] = (struct island){ .parent = a, .cost_m = INFINITY };
		for (unsigned int b = 0; b < a; b++)
			longest_m = fmax(longest_m, apart_m(scenario, a, b));
	}
	world_seed(scenario, &prng, WORLD_STREAM_LINKS, 0);
	for (unsigned int a = 0; a < scenario->node_count; a++) {
		for (unsigned int b = 0; b < a; b++) {
			if (prng_uniform(&prng) >=
			    beta * exp(-apart_m(scenario, a, b) /
				       (alpha * longest_m)))
				continue;
			if (add_perfect(stage, a, b))
				return -1;
			islands[island_root(islands, a)].parent =
				island_root(islands, b);
		}
	}
	return join_islands(stage, islands);
}

static int draw_waxman(struct stage *stage)
{
	struct island *islands;
	int status;

	if (stage->scenario->node_count > WAXMAN_MAX_NODES)
		return error_set(stage->error,
				 "a Waxman graph has at most %d nodes",
				 WAXMAN_MAX_NODES);
	islands = calloc(stage->scenario->node_count, sizeof(*islands));
	if (!islands)
		return error_set(stage->error, "out of memory");
	status = draw_waxman_links(stage, islands);
	free(islands);
	return status;
}

static int draw_layout(struct stage *stage)
{
	if (stage->scenario->world->propagation.model > PROPAGATION_LINKS ||
	    stage->layout == LAYOUT_LISTED)
		return 0;
	if (stage->layout == LAYOUT_RANDOM)
		return error_set(
			stage->error,
			"a random layout needs a radio range; for a random graph use \"layout = waxman\"");
	return stage->layout == LAYOUT_WAXMAN ? draw_waxman(stage) :
						draw_lattice(stage);
}

/* A later row beats an earlier one, and any stated direction an implied one. */
static int read_link(struct stage *stage, const struct row *row)
{
	unsigned int rank = LINK_RANK_ROW +
			    (unsigned int)(row - stage->document->rows);
	unsigned int ends[2], ranks[2] = { rank + LINK_RANK_FILE, rank };
	double chances[2] = { 1, 1 };
	const char *at = row->value;

	if (nodes_of_row(stage, row, ends))
		return -1;
	for (int i = 0; quantity_more(&at); i++) {
		if (i == 2 || !quantity_scan(&at, UNIT_SHARE, &chances[i]) ||
		    chances[i] < 0 || chances[i] > 1)
			return error_set(
				stage->error,
				"a link takes a chance from 0 to 1, or one for each direction, as in \"a b = 0.9 50%%\", not \"%.60s\"",
				row->value);
		chances[1] = chances[i];
		/* An override replaces the file's link in both directions. */
		if (i || !row->origin.line)
			ranks[1] = ranks[0];
	}
	return add_both_ways(stage, ends, chances, ranks);
}

static int read_wire(struct stage *stage, const struct row *row)
{
	struct scenario_wire wire = stage->scenario->world->default_wire;
	double values[] = { wire.rate_bps, wire.delay_s, wire.queue_bytes };
	const char *at = row->value;
	unsigned int ends[2];

	if (nodes_of_row(stage, row, ends))
		return -1;
	for (int i = 0; quantity_more(&at); i++) {
		if (i == 3)
			return error_set(
				stage->error,
				"a wire takes a rate, a delay and a queue, as in \"a b = 10M 5ms 64kB\"");
		if (keys_scan(KEY_WIRES_RATE + i, &at, &values[i],
			      stage->error))
			return -1;
	}
	wire = (struct scenario_wire){ ends[0], ends[1], values[0], values[1],
				       (unsigned int)values[2] };
	return world_add_wire(stage->scenario, wire, stage->error);
}

/* With no radios, every link that works in both directions is a wire. */
static int wire_links(struct stage *stage)
{
	struct world *world = stage->scenario->world;

	link_table_finish(&world->links);
	for (size_t i = 0; i < world->links.count; i++) {
		const struct link_entry *link = &world->links.entries[i];
		const struct link_entry *back =
			link_table_find(&world->links, link->to, link->from);
		struct scenario_wire wire = world->default_wire;

		wire.a = link->from;
		wire.b = link->to;
		if (wire.a < wire.b && link->reach.chance > 0 && back &&
		    back->reach.chance > 0 &&
		    world_add_wire(stage->scenario, wire, stage->error))
			return -1;
	}
	world->links.count = 0;
	return 0;
}

int links_build(struct stage *stage)
{
	const struct row *row;

	if (draw_layout(stage))
		return origin_prefix(
			stage->settings->of[KEY_NODES_LAYOUT].origin,
			stage->error);
	document_for_each_row(row, stage->document, SECTION_LINKS)
		if (read_link(stage, row))
			return origin_prefix(row->origin, stage->error);
	if (!stage->scenario->has_radios && wire_links(stage))
		return -1;
	document_for_each_row(row, stage->document, SECTION_WIRES)
		if (read_wire(stage, row))
			return origin_prefix(row->origin, stage->error);
	for (int key = KEY_WIRES_RATE; key <= KEY_WIRES_QUEUE; key++)
		stage->settings->of[key].used = stage->scenario->wire_count;
	return world_finish_links(stage->scenario, stage->error);
}
