// SPDX-License-Identifier: GPL-2.0-only
/*
 * Section 4 of the exploration paper: routes a network of queues by explore's
 * equations or a baseline. As there, a node learns the mean delay of its data
 * in each control period, and no control packets are sent.
 */
#include <math.h>
#include <string.h>

#include "model/model.h"
#include "model/queues.h"
#include "protocols/research/explore/explore.h"
#include "util/memory.h"

#define MAX_NODES 256
/* The lab's timelines have as many. */
#define TIMELINE_PARTS 40

/* Its arrays have an item for each of the node's queues. */
struct attractor_entry {
	struct explore_state state;
	double *values;
	double *memories;
};

struct wired {
	const struct scenario *scenario;
	const struct explore_constants *constants; /* NULL under a baseline */
	struct queues queues;
	struct attractor_entry *entries; /* one for each pair, under explore */
	struct prng prng;
};

/* Sums over packets. */
struct tally {
	double sent;
	double delivered;
	double delay_s;
};

/* Returns a hop to a neighbour at that distance, or the degree if there is none. */
static unsigned int hop_to_distance(struct wired *wired, unsigned int from,
				    const int *distances, int distance,
				    bool prefers_lowest)
{
	const struct queue_node *node = &wired->queues.nodes[from];
	unsigned int chosen = node->degree, found = 0;

	for (unsigned int hop = 0; hop < node->degree; hop++) {
		if (distances[node->queues[hop].to] != distance)
			continue;
		if (!found++ ||
		    (prefers_lowest ?
			     node->queues[hop].to < node->queues[chosen].to :
			     !prng_below(&wired->prng, found)))
			chosen = hop;
	}
	return chosen;
}

/* Returns false unless every node has a path. */
static bool route_shortest(struct wired *wired, unsigned int to,
			   bool prefers_lowest)
{
	struct queues *queues = &wired->queues;
	int distances[MAX_NODES] = { 0 };
	unsigned int reached = 1;

	distances[to] = 1;
	for (int distance = 1; reached < queues->count; distance++) {
		unsigned int before = reached;

		for (unsigned int from = 0; from < queues->count; from++) {
			unsigned int hop;

			if (distances[from])
				continue;
			hop = hop_to_distance(wired, from, distances, distance,
					      prefers_lowest);
			if (hop == queues->nodes[from].degree)
				continue;
			queues_pair(queues, from, to)->hop = hop;
			distances[from] = distance + 1;
			reached++;
		}
		if (reached == before)
			return false;
	}
	return true;
}

/* Lines 23 to 27 of Algorithm 1. */
static bool is_upstream(const struct queues *queues, unsigned int from,
			unsigned int hop, unsigned int to)
{
	return queues_next(queues, queues->nodes[from].queues[hop].to, to) ==
	       from;
}

static void choose_greedily(struct wired *wired, unsigned int from,
			    unsigned int to)
{
	const struct queues *queues = &wired->queues;
	const struct queue_node *node = &queues->nodes[from];
	struct pair *pair = queues_pair(queues, from, to);
	double least_s = pair->delay_s;

	for (unsigned int hop = 0; hop < node->degree; hop++) {
		const struct link_queue *queue = &node->queues[hop];
		double delay_s = queue->delay_s +
				 queues_pair(queues, queue->to, to)->delay_s;

		if (delay_s < least_s && !is_upstream(queues, from, hop, to)) {
			least_s = delay_s;
			pair->hop = hop;
		}
	}
}

static void choose_by_attractor(struct wired *wired, unsigned int from,
				unsigned int to)
{
	const struct queues *queues = &wired->queues;
	struct pair *pair = queues_pair(queues, from, to);
	struct attractor_entry *entry = &wired->entries[pair - queues->pairs];
	unsigned int degree = queues->nodes[from].degree, hops[MAX_NODES];
	double values[MAX_NODES], memories[MAX_NODES];
	size_t count = 0, present = 0, largest;

	if (!entry->values) {
		entry->values = xcalloc(2UL * degree, sizeof(double));
		entry->memories = entry->values + degree;
		entry->values[pair->hop] = explore_begin(wired->constants,
							 &entry->state);
		entry->memories[pair->hop] = entry->values[pair->hop];
	}
	for (unsigned int hop = 0; hop < degree; hop++) {
		if (is_upstream(queues, from, hop, to))
			continue;
		if (hop == pair->hop)
			present = count;
		values[count] = entry->values[hop];
		memories[count] = entry->memories[hop];
		hops[count++] = hop;
	}
	largest = explore_update(wired->constants, &entry->state, pair->delay_s,
				 values, memories, count, present,
				 &wired->prng);
	for (size_t i = 0; i < count; i++) {
		entry->values[hops[i]] = values[i];
		entry->memories[hops[i]] = memories[i];
		if (i == largest)
			pair->hop = hops[i];
	}
}

/* Nodes choose in turn, since HELLOs come far more often than periods end. */
static void wired_choose(struct wired *wired)
{
	const struct queues *queues = &wired->queues;

	for (unsigned int to = 0; to < queues->count; to++) {
		for (unsigned int from = 0; from < queues->count; from++) {
			if (from == to || queues_next(queues, from, to) == to)
				continue;
			if (wired->constants)
				choose_by_attractor(wired, from, to);
			else
				choose_greedily(wired, from, to);
		}
	}
}

static void wired_offer(struct wired *wired, double now_s)
{
	struct queues *queues = &wired->queues;

	for (unsigned int i = 0; i < queues->count * queues->count; i++)
		queues->pairs[i].sent_per_s = 0;
	for (size_t i = 0; i < wired->scenario->flow_count; i++) {
		const struct scenario_flow *flow = &wired->scenario->flows[i];

		if (now_s >= flow->start_s && now_s < flow->stop_s)
			queues_pair(queues, flow->source, flow->destination)
				->sent_per_s += flow->packets_per_s;
	}
}

/* No routing can help a node whose own traffic is more than its wires carry. */
static bool wired_is_hopeless(const struct queues *queues)
{
	for (unsigned int a = 0; a < queues->count; a++) {
		double out_per_s = 0, in_per_s = 0, rate_bps = 0;

		for (unsigned int b = 0; b < queues->count; b++) {
			out_per_s += queues_pair(queues, a, b)->sent_per_s;
			in_per_s += queues_pair(queues, b, a)->sent_per_s;
		}
		for (unsigned int hop = 0; hop < queues->nodes[a].degree; hop++)
			rate_bps += queues->nodes[a].queues[hop].wire->rate_bps;
		if (8 * queues->packet_bytes * fmax(out_per_s, in_per_s) >=
		    rate_bps)
			return true;
	}
	return false;
}

static void tally_add(struct tally *tally, const struct queues *queues,
		      double period_s)
{
	for (unsigned int i = 0; i < queues->count * queues->count; i++) {
		const struct pair *pair = &queues->pairs[i];
		double sent = pair->sent_per_s * period_s;

		tally->sent += sent;
		tally->delivered += sent * pair->delivered;
		if (pair->delivered)
			tally->delay_s += sent * pair->delivered *
					  pair->delay_s;
	}
}

static json_t *timeline_json(const struct tally *tallies, double part_s)
{
	json_t *timeline = json_array();

	for (int i = 0; i < TIMELINE_PARTS; i++) {
		const struct tally *tally = &tallies[i];

		json_array_append_new(
			timeline,
			json_pack("{sf sf sf so?}", "time_s", i * part_s,
				  "sent", tally->sent, "delivered",
				  tally->delivered, "delay_mean_ms",
				  json_real(1000 * tally->delay_s /
					    tally->delivered)));
	}
	return json_pack("{so}", "timeline", timeline);
}

static json_t *wired_play(struct wired *wired, double period_s, bool adapts)
{
	const struct scenario *scenario = wired->scenario;
	long periods = lround(scenario->duration_s / period_s);
	struct tally tallies[TIMELINE_PARTS] = { 0 };

	for (long period = 0; period < periods; period++) {
		wired_offer(wired, scenario->settle_s +
					   ((double)period + 0.5) * period_s);
		if (wired_is_hopeless(&wired->queues))
			return json_null();
		queues_solve(&wired->queues);
		tally_add(&tallies[period * TIMELINE_PARTS / periods],
			  &wired->queues, period_s);
		if (adapts)
			wired_choose(wired);
	}
	return timeline_json(tallies, scenario->duration_s / TIMELINE_PARTS);
}

static int wired_check(const struct scenario *scenario, const char *protocol,
		       struct error *error)
{
	if (strcmp(protocol, "explore") != 0 &&
	    strcmp(protocol, "minhop") != 0 && strcmp(protocol, "greedy") != 0)
		return error_set(
			error,
			"on wires, the model has only explore, minhop and greedy");
	if (scenario->node_count > MAX_NODES)
		return error_set(error,
				 "on wires, the model has at most %d nodes",
				 MAX_NODES);
	if (!scenario->flow_count)
		return error_set(error, "the scenario has no flow");
	for (size_t i = 0; i < scenario->flow_count; i++) {
		const struct scenario_flow *flow = &scenario->flows[i];

		if (flow->kind != SCENARIO_FLOW_POISSON || flow->peak_stop_s ||
		    flow->min_bytes != scenario->flows->min_bytes ||
		    flow->max_bytes != flow->min_bytes)
			return error_set(
				error,
				"on wires, the model needs Poisson flows of one size, without peaks");
	}
	return 0;
}

json_t *wired_run(const struct scenario *scenario,
		  const struct model_routing *routing, struct error *error)
{
	const struct selector_settings *selector = routing->settings;
	const struct explore_settings *explore = routing->settings;
	size_t pairs = (size_t)scenario->node_count * scenario->node_count;
	const char *protocol = routing->protocol->name;
	struct wired wired = { .scenario = scenario };
	bool is_connected = true;
	json_t *result = NULL;

	if (wired_check(scenario, protocol, error))
		return NULL;
	if (!strcmp(protocol, "explore"))
		wired.constants = &explore->constants;
	prng_seed(&wired.prng, scenario->seed, 1);
	queues_init(&wired.queues, scenario, scenario->flows->min_bytes);
	wired.entries = xcalloc(pairs, sizeof(*wired.entries));
	for (unsigned int to = 0; to < scenario->node_count; to++)
		is_connected &= route_shortest(&wired, to,
					       routing->prefers_lowest);
	if (is_connected)
		result = wired_play(&wired, selector->period_ms / 1000.0,
				    strcmp(protocol, "minhop") != 0);
	else
		error_set(error, "the wires do not join all the nodes");
	for (size_t i = 0; i < pairs; i++)
		free(wired.entries[i].values);
	free(wired.entries);
	queues_free(&wired.queues);
	return result;
}
