// SPDX-License-Identifier: GPL-2.0-only
/* Makes the flows of the [flow] sections. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "scenario/graph.h"
#include "scenario/load/sections.h"
#include "util/array.h"
#include "util/memory.h"

#define MAX_DSCP 63
/* Random pairs differ from each other, unless this many draws find no other. */
#define PAIR_DRAWS 64

/* What "from" and "to" may be, beside a node's number. */
enum {
	END_FARTHEST = -2,
	END_RANDOM = -3,
	END_ALL = -4
};

/* This makes the flows of one section. */
struct flow_maker {
	struct loader *loader;
	struct settings *settings;
	struct graph *graph;
	struct scenario_flow model;
	int ends[2];
	struct prng prng;
	uint8_t *taken; /* by pair: whether this section has a flow for it */
	int farthest[SCENARIO_MAX_RUN_NODES];
	bool farthest_known[SCENARIO_MAX_RUN_NODES];
};

static int parse_dscps(struct scenario_flow *flow, const char *at,
		       struct error *error)
{
	double total = 0;

	do {
		double value, share = 1;

		if (flow->dscp_count == SCENARIO_MAX_DSCPS ||
		    !quantity_scan(&at, UNIT_COUNT, &value) || value < 0 ||
		    value > MAX_DSCP ||
		    (quantity_scan_word(&at, ":") &&
		     !quantity_scan(&at, UNIT_SHARE, &share)) ||
		    share < 0)
			return error_set(
				error,
				"dscp takes a number from 0 to %d, or up to %d with shares, as in \"0: 80%%, 24: 20%%\"",
				MAX_DSCP, SCENARIO_MAX_DSCPS);
		flow->dscps[flow->dscp_count].value = (uint8_t)value;
		flow->dscps[flow->dscp_count++].share = share;
		total += share;
	} while (quantity_more(&at));
	if (fabs(total - 1) > 1e-6)
		return error_set(error,
				 "the shares of dscp add up to %g%%, not 100%%",
				 100 * total);
	return 0;
}

static int read_packets(struct flow_maker *maker)
{
	const struct setting *size = settings_get(maker->settings,
						  KEY_FLOW_SIZE);
	const struct setting *mean = settings_get(maker->settings,
						  KEY_FLOW_MEAN_SIZE);

	if (mean->given && (mean->low <= size->low || mean->low >= size->high))
		return origin_fail(
			mean->origin, maker->loader->error,
			"mean-size must lie inside a range of sizes, such as \"size = 64..1500\"");
	maker->model.packets_per_s = settings_number(maker->settings,
						     KEY_FLOW_RATE);
	maker->model.min_bytes = (unsigned int)size->low;
	maker->model.max_bytes = (unsigned int)size->high;
	maker->model.mean_bytes = mean->low;
	return 0;
}

static int read_commands(struct flow_maker *maker)
{
	const struct setting *command = settings_get(maker->settings,
						     KEY_FLOW_COMMAND);
	const struct setting *server = settings_get(maker->settings,
						    KEY_FLOW_SERVER);
	struct scenario *scenario = maker->loader->scenario;

	if (!command->given)
		return origin_fail(maker->settings->of[KEY_FLOW_TYPE].origin,
				   maker->loader->error,
				   "this flow needs \"command = ...\"");
	maker->model.command = scenario_intern(scenario, command->text);
	if (server->given)
		maker->model.server = scenario_intern(scenario, server->text);
	maker->model.dscp_count = 1;
	maker->model.dscps[0].share = 1;
	return 0;
}

static int read_traffic(struct flow_maker *maker)
{
	const struct setting *type = settings_get(maker->settings,
						  KEY_FLOW_TYPE),
			     *dscp;

	maker->model.kind = (enum scenario_flow_kind)type->low;
	if (!type->given && maker->settings->of[KEY_FLOW_COMMAND].given)
		maker->model.kind = SCENARIO_FLOW_COMMAND;
	if (maker->model.kind == SCENARIO_FLOW_COMMAND)
		return read_commands(maker);
	dscp = settings_get(maker->settings, KEY_FLOW_DSCP);
	if (parse_dscps(&maker->model, dscp->text, maker->loader->error))
		return origin_prefix(dscp->origin, maker->loader->error);
	return maker->model.kind == SCENARIO_FLOW_TCP ? 0 : read_packets(maker);
}

static int read_times(struct flow_maker *maker)
{
	const struct setting *start = settings_get(maker->settings,
						   KEY_FLOW_START);
	const struct setting *stop = settings_get(maker->settings,
						  KEY_FLOW_STOP);
	const struct scenario *scenario = maker->loader->scenario;
	double stop_s = stop->given ? fmin(stop->low, scenario->duration_s) :
				      scenario->duration_s;

	maker->model.stop_s = scenario->settle_s + stop_s;
	if (scenario->settle_s + start->high >= maker->model.stop_s)
		return origin_fail(
			start->given ? start->origin : stop->origin,
			maker->loader->error,
			"the flow starts at %g s but is over at %g s; change start, stop or the duration",
			start->high, stop_s);
	return 0;
}

static int read_peak(struct flow_maker *maker)
{
	const struct setting *span = settings_get(maker->settings,
						  KEY_FLOW_PEAK);
	const struct setting *rate = settings_get(maker->settings,
						  KEY_FLOW_PEAK_RATE);
	double settle_s = maker->loader->scenario->settle_s;

	if (!span->given && !rate->given)
		return 0;
	if (!rate->given || span->low >= span->high ||
	    span->low < maker->settings->of[KEY_FLOW_START].high ||
	    settle_s + span->high > maker->model.stop_s)
		return origin_fail(
			span->given ? span->origin : rate->origin,
			maker->loader->error,
			"a peak needs a rate and a span within the flow's, as in \"peak-rate = 500\" and \"peak = 10..20\"");
	maker->model.peak_start_s = settle_s + span->low;
	maker->model.peak_stop_s = settle_s + span->high;
	maker->model.peak_factor = rate->low / maker->model.packets_per_s;
	return 0;
}

static int read_family(struct flow_maker *maker)
{
	const struct setting *family = settings_get(maker->settings,
						    KEY_FLOW_FAMILY);
	const struct scenario *scenario = maker->loader->scenario;

	maker->model.family = family->given ? (enum family)family->low :
					      scenario_default_family(scenario);
	if (!scenario->has_family[maker->model.family])
		return origin_fail(
			family->origin, maker->loader->error,
			"the nodes have no address of this family; add \"family = both\" to [nodes]");
	return 0;
}

static int read_end(struct flow_maker *maker, enum key key, int *end)
{
	const struct setting *setting = settings_get(maker->settings, key);
	struct error *error = maker->loader->error;

	*end = setting->given ? scenario_lookup(maker->loader->scenario,
						setting->text, error) :
				-1;
	if (*end >= 0)
		return 0;
	if (!strcasecmp(setting->text, "farthest"))
		*end = END_FARTHEST;
	else if (!strcasecmp(setting->text, "random"))
		*end = END_RANDOM;
	else if (!strcasecmp(setting->text, "all"))
		*end = END_ALL;
	else
		return origin_fail(
			setting->origin, error,
			"%s takes farthest, random, all or a node, and %s",
			keys_name(key), error->text);
	return 0;
}

/* If the node has no link, any other node will do. */
static int farthest_from(struct flow_maker *maker, int node)
{
	unsigned int found[2] = { 0, node ? 0 : maker->graph->node_count - 1 };

	if (!maker->farthest_known[node]) {
		graph_farthest(maker->graph, maker->loader->scenario, node,
			       found);
		maker->farthest[node] = (int)found[1];
		maker->farthest_known[node] = true;
	}
	return maker->farthest[node];
}

static void choose_farthest_pair(struct flow_maker *maker)
{
	unsigned int found[2] = { 0, maker->graph->node_count - 1 };

	graph_farthest(maker->graph, maker->loader->scenario, -1, found);
	maker->ends[0] = (int)found[0];
	maker->ends[1] = (int)found[1];
}

static void draw_ends(struct flow_maker *maker, int ends[2])
{
	unsigned int count = maker->graph->node_count;

	for (int i = 0; i < 2; i++) {
		if (ends[i] != END_RANDOM)
			continue;
		do
			ends[i] = (int)prng_below(&maker->prng, count);
		while (ends[i] == ends[!i]);
	}
	for (int i = 0; i < 2; i++)
		if (ends[i] == END_FARTHEST)
			ends[i] = farthest_from(maker, ends[!i]);
}

static int add_flow(struct flow_maker *maker, int from, int to)
{
	const struct setting *start = &maker->settings->of[KEY_FLOW_START];
	struct scenario *scenario = maker->loader->scenario;
	struct scenario_flow flow = maker->model;
	uint8_t *taken = NULL;

	for (int draws = 0; !taken || (*taken && draws < PAIR_DRAWS); draws++) {
		int ends[2] = { from, to };

		draw_ends(maker, ends);
		flow.source = ends[0];
		flow.destination = ends[1];
		taken = &maker->taken[flow.source * scenario->node_count +
				      flow.destination];
		if (from != END_RANDOM && to != END_RANDOM)
			break;
	}
	*taken = true;
	flow.start_s = scenario->settle_s + start->low +
		       (start->high - start->low) * prng_uniform(&maker->prng);
	flow.seed = prng_next(&maker->prng);
	if (scenario->flow_count == SCENARIO_MAX_FLOWS)
		return error_set(maker->loader->error, "more than %d flows",
				 SCENARIO_MAX_FLOWS);
	array_reserve(scenario->flows, scenario->flow_count);
	scenario->flows[scenario->flow_count++] = flow;
	return 0;
}

static int add_flows(struct flow_maker *maker)
{
	int count = (int)maker->graph->node_count;
	bool from_all = maker->ends[0] == END_ALL,
	     to_all = maker->ends[1] == END_ALL;

	for (int a = 0; a < (from_all ? count : 1); a++) {
		for (int b = 0; b < (to_all ? count : 1); b++) {
			int from = from_all ? a : maker->ends[0];
			int to = to_all ? b : maker->ends[1];

			if ((from < 0 || from != to) &&
			    add_flow(maker, from, to))
				return -1;
		}
	}
	return 0;
}

static int add_section(struct flow_maker *maker)
{
	const struct setting *count = settings_get(maker->settings,
						   KEY_FLOW_COUNT);
	struct error *error = maker->loader->error;

	maker->model.name = scenario_intern(maker->loader->scenario,
					    maker->settings->name);
	if (read_traffic(maker) || read_times(maker) || read_family(maker) ||
	    (maker->model.kind <= SCENARIO_FLOW_POISSON && read_peak(maker)) ||
	    read_end(maker, KEY_FLOW_FROM, &maker->ends[0]) ||
	    read_end(maker, KEY_FLOW_TO, &maker->ends[1]))
		return -1;
	if (maker->ends[0] >= 0 && maker->ends[0] == maker->ends[1])
		return origin_fail(maker->settings->of[KEY_FLOW_TO].origin,
				   error, "a flow needs two different nodes");
	if (maker->ends[0] == END_FARTHEST && maker->ends[1] == END_FARTHEST)
		choose_farthest_pair(maker);
	for (unsigned int i = 0; i < count->low; i++)
		if (add_flows(maker))
			return origin_prefix(count->origin, error);
	return 0;
}

int flows_build(struct loader *loader)
{
	const struct scenario *scenario = loader->scenario;
	struct graph graph;
	int status = graph_build(&graph, scenario, scenario->settle_s,
				 loader->error);

	for (size_t i = 0; !status && i < loader->document->flow_count; i++) {
		struct flow_maker maker = {
			.loader = loader,
			.settings = &loader->document->flows[i],
			.graph = &graph,
			.taken = xcalloc(scenario->node_count,
					 scenario->node_count),
		};

		scenario_prng(scenario, &maker.prng, SCENARIO_STREAM_FLOWS, i);
		status = add_section(&maker);
		free(maker.taken);
	}
	graph_free(&graph);
	return status;
}
