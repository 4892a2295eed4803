/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the links of a scenario at one instant, and paths over them. */
#ifndef SCENARIO_GRAPH_H
#define SCENARIO_GRAPH_H

#include "scenario/scenario.h"

/* No node has moved yet, and none has failed. */
#define GRAPH_BEFORE_START_S (-1.0)
/* How often scenario_possible() looks at a network that moves. */
#define GRAPH_SAMPLE_S 0.1

/* Two nodes that a wire or a radio link joins, or both; a < b. */
struct graph_pair {
	unsigned int a, b;
	bool usable; /* it is a hop, as scenario_hops() defines one */
};

struct graph {
	unsigned int node_count;
	struct graph_pair *pairs;
	size_t pair_count;
	/* Node i's usable neighbours lie from first[i] up to first[i + 1]. */
	unsigned int *first, *neighbours;
	/* The last search's result: hops by node, or -1; nodes as reached. */
	int *hops;
	unsigned int *reached, reached_count;
};

/* Call graph_free() even if it fails. */
int graph_build(struct graph *graph, const struct scenario *scenario,
		double time_s, struct error *error);
void graph_free(struct graph *graph);
void graph_search(struct graph *graph, unsigned int from);
/* Counts the components, and leaves the largest as the last search's result. */
unsigned int graph_components(struct graph *graph);

/*
 * The most hops from a node, or from any node if "from" is negative. A tie goes
 * to the greater distance, then to the lower numbers. 0 if there is no hop.
 */
int graph_farthest(struct graph *graph, const struct scenario *scenario,
		   int from, unsigned int ends[2]);

/*
 * The fewest hops between two nodes, or -1 if no path joins them. A hop is a
 * wire that is up, or two radios that deliver some frames in both directions.
 */
int scenario_hops(const struct scenario *scenario, unsigned int from,
		  unsigned int to, double time_s);
/* The share of a flow's time in which a path joins its ends, from 0 to 1. */
double scenario_possible(const struct scenario *scenario,
			 const struct scenario_flow *flow);

#endif
