// SPDX-License-Identifier: GPL-2.0-only
/* Finds a scenario's links at one instant, and searches them. */
#include "scenario/graph.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "util/array.h"
#include "util/memory.h"

struct builder {
	struct graph *graph;
	const struct scenario *scenario;
	double time_s;
	struct error *error;
};

struct placed {
	double along_m;
	struct scenario_position at;
	unsigned int node;
};

static int add_pair(struct builder *builder, unsigned int a, unsigned int b,
		    bool usable)
{
	struct graph *graph = builder->graph;

	if (graph->pair_count == LINK_TABLE_MAX_LINKS)
		return error_set(builder->error, "more than %d links",
				 LINK_TABLE_MAX_LINKS);
	array_reserve(graph->pairs, graph->pair_count);
	graph->pairs[graph->pair_count++] =
		(struct graph_pair){ MIN(a, b), MAX(a, b), usable };
	return 0;
}

/* A listed link counts even where it is too poor to carry a frame. */
static int try_radio(struct builder *builder, unsigned int a, unsigned int b,
		     bool listed)
{
	struct link_quality out = scenario_link(builder->scenario, a, b,
						builder->time_s);
	struct link_quality back = scenario_link(builder->scenario, b, a,
						 builder->time_s);

	if (out.delivery > 0 || back.delivery > 0 ||
	    (listed && (out.sensed || back.sensed)))
		return add_pair(builder, a, b,
				out.delivery > 0 && back.delivery > 0);
	return 0;
}

static int add_every_pair(struct builder *builder)
{
	for (unsigned int a = 0; a < builder->graph->node_count; a++)
		for (unsigned int b = a + 1; b < builder->graph->node_count;
		     b++)
			if (try_radio(builder, a, b, true))
				return -1;
	return 0;
}

static int add_listed(struct builder *builder)
{
	const struct link_table *table = &builder->scenario->links;
	const struct events *events = &builder->scenario->events;

	for (size_t i = 0; i < table->count; i++) {
		const struct link_entry *link = &table->entries[i];

		if ((link->from < link->to ||
		     !link_table_find(table, link->to, link->from)) &&
		    try_radio(builder, link->from, link->to, true))
			return -1;
	}
	for (size_t i = 0; i < events->count; i++) {
		const struct event *event = &events->list[i];

		if (event->kind == EVENT_QUALITY &&
		    event_covers(event, builder->time_s) &&
		    try_radio(builder, event->a, event->b, true))
			return -1;
	}
	return 0;
}

static int compare_placed(const void *left, const void *right)
{
	return ARRAY_ORDER(((const struct placed *)left)->along_m,
			   ((const struct placed *)right)->along_m);
}

static int add_close_pairs(struct builder *builder, const struct placed *placed,
			   double limit_m)
{
	const struct placed *end = placed + builder->graph->node_count;

	for (const struct placed *a = placed; a < end; a++)
		for (const struct placed *b = a + 1;
		     b < end && b->along_m - a->along_m <= limit_m; b++)
			if (track_distance_m(a->at, b->at) <= limit_m &&
			    try_radio(builder, a->node, b->node, false))
				return -1;
	return 0;
}

/*
 * Nodes that are close are close along any line too, so sort them along one.
 * It is oblique, since users lay their chains along the axes.
 */
static int add_nearby(struct builder *builder)
{
	const struct scenario *scenario = builder->scenario;
	struct placed *placed = xcalloc(scenario->node_count, sizeof(*placed));
	double power_dbm = -INFINITY;
	int status;

	for (unsigned int node = 0; node < scenario->node_count; node++) {
		struct scenario_position at =
			scenario_position(scenario, node, builder->time_s);

		placed[node] = (struct placed){
			(6 * at.x_m + 3 * at.y_m + 2 * at.z_m) / 7, at, node
		};
		power_dbm = fmax(power_dbm, scenario->nodes[node].power_dbm);
	}
	qsort(placed, scenario->node_count, sizeof(*placed), compare_placed);
	status = add_close_pairs(builder, placed,
				 propagation_limit_m(&scenario->propagation,
						     power_dbm));
	free(placed);
	return status;
}

static int add_radios(struct builder *builder)
{
	const struct scenario *scenario = builder->scenario;

	if (scenario->propagation.model == PROPAGATION_NONE)
		return 0;
	if (scenario->propagation.model != PROPAGATION_LINKS)
		return add_nearby(builder) ? -1 : add_listed(builder);
	return scenario->unlisted.sensed ? add_every_pair(builder) :
					   add_listed(builder);
}

static int compare_pairs(const void *left_item, const void *right_item)
{
	const struct graph_pair *left = left_item, *right = right_item;

	return left->a != right->a ? ARRAY_ORDER(left->a, right->a) :
				     ARRAY_ORDER(left->b, right->b);
}

static void merge_pairs(struct graph *graph)
{
	struct graph_pair *last = graph->pairs;

	if (!graph->pair_count)
		return;
	qsort(graph->pairs, graph->pair_count, sizeof(*last), compare_pairs);
	for (size_t i = 1; i < graph->pair_count; i++) {
		if (compare_pairs(last, &graph->pairs[i]))
			*++last = graph->pairs[i];
		else
			last->usable |= graph->pairs[i].usable;
	}
	graph->pair_count = last - graph->pairs + 1;
}

static void index_neighbours(struct graph *graph)
{
	graph->first = xcalloc(graph->node_count + 1, sizeof(*graph->first));
	graph->neighbours = xcalloc(2 * graph->pair_count,
				    sizeof(*graph->neighbours));
	graph->hops = xcalloc(graph->node_count, sizeof(*graph->hops));
	graph->reached = xcalloc(graph->node_count, sizeof(*graph->reached));
	for (size_t i = 0; i < graph->pair_count; i++) {
		graph->first[graph->pairs[i].a] += graph->pairs[i].usable;
		graph->first[graph->pairs[i].b] += graph->pairs[i].usable;
	}
	/* Each entry now marks its node's end, and filling moves it to the start. */
	for (unsigned int node = 0; node < graph->node_count; node++)
		graph->first[node + 1] += graph->first[node];
	for (size_t i = 0; i < graph->pair_count; i++) {
		const struct graph_pair *pair = &graph->pairs[i];

		if (!pair->usable)
			continue;
		graph->neighbours[--graph->first[pair->a]] = pair->b;
		graph->neighbours[--graph->first[pair->b]] = pair->a;
	}
}

int graph_build(struct graph *graph, const struct scenario *scenario,
		double time_s, struct error *error)
{
	struct builder builder = { graph, scenario, time_s, error };

	*graph = (struct graph){ .node_count = scenario->node_count };
	if (add_radios(&builder))
		return -1;
	for (size_t i = 0; i < scenario->wire_count; i++)
		if (scenario_wire_up(scenario, i, time_s) &&
		    add_pair(&builder, scenario->wires[i].a,
			     scenario->wires[i].b, true))
			return -1;
	merge_pairs(graph);
	index_neighbours(graph);
	return 0;
}

void graph_free(struct graph *graph)
{
	free(graph->pairs);
	free(graph->first);
	free(graph->neighbours);
	free(graph->hops);
	free(graph->reached);
}

static void search_breadth_first(struct graph *graph, unsigned int from)
{
	graph->hops[from] = 0;
	graph->reached[0] = from;
	graph->reached_count = 1;
	for (unsigned int i = 0; i < graph->reached_count &&
				 graph->reached_count < graph->node_count;
	     i++) {
		unsigned int node = graph->reached[i];

		for (unsigned int j = graph->first[node];
		     j < graph->first[node + 1]; j++) {
			unsigned int next = graph->neighbours[j];

			if (graph->hops[next] >= 0)
				continue;
			graph->hops[next] = graph->hops[node] + 1;
			graph->reached[graph->reached_count++] = next;
		}
	}
}

void graph_search(struct graph *graph, unsigned int from)
{
	for (unsigned int node = 0; node < graph->node_count; node++)
		graph->hops[node] = -1;
	search_breadth_first(graph, from);
}

unsigned int graph_components(struct graph *graph)
{
	unsigned int components = 1, largest = 0, largest_count;

	if (!graph->node_count)
		return 0;
	graph_search(graph, 0);
	largest_count = graph->reached_count;
	for (unsigned int node = 1; node < graph->node_count; node++) {
		if (graph->hops[node] >= 0)
			continue;
		components++;
		search_breadth_first(graph, node);
		if (graph->reached_count > largest_count) {
			largest = node;
			largest_count = graph->reached_count;
		}
	}
	graph_search(graph, largest);
	return components;
}

int graph_farthest(struct graph *graph, const struct scenario *scenario,
		   int from, unsigned int ends[2])
{
	unsigned int stop = from < 0 ? graph->node_count :
				       (unsigned int)from + 1;
	double best_m = 0;
	int best_hops = 0;

	for (unsigned int a = MAX(from, 0); a < stop; a++) {
		graph_search(graph, a);
		for (unsigned int b = 0; b < graph->node_count; b++) {
			double distance_m;

			if (graph->hops[b] < MAX(best_hops, 1))
				continue;
			distance_m = track_distance_m(
				scenario_position(scenario, a,
						  scenario->settle_s),
				scenario_position(scenario, b,
						  scenario->settle_s));
			if (graph->hops[b] == best_hops && distance_m <= best_m)
				continue;
			best_hops = graph->hops[b];
			best_m = distance_m;
			ends[0] = a;
			ends[1] = b;
		}
	}
	return best_hops;
}

int scenario_hops(const struct scenario *scenario, unsigned int from,
		  unsigned int to, double time_s)
{
	struct error ignored;
	struct graph graph;
	int hops = -1;

	if (!graph_build(&graph, scenario, time_s, &ignored)) {
		graph_search(&graph, from);
		hops = graph.hops[to];
	}
	graph_free(&graph);
	return hops;
}

/* Exact where nothing moves: only a fault can then change the answer. */
double scenario_possible(const struct scenario *scenario,
			 const struct scenario_flow *flow)
{
	double time_s = flow->start_s, cut_s = 0;

	while (time_s < flow->stop_s) {
		double next_s =
			fmin(scenario_next_fault_change(scenario, time_s),
			     flow->stop_s);

		if (scenario->moves)
			next_s = fmin(next_s, time_s + GRAPH_SAMPLE_S);
		if (scenario_hops(scenario, flow->source, flow->destination,
				  (time_s + next_s) / 2) < 0)
			cut_s += next_s - time_s;
		time_s = next_s;
	}
	return fmax(0, 1 - cut_s / (flow->stop_s - flow->start_s));
}
