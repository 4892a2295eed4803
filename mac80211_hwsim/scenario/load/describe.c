// SPDX-License-Identifier: GPL-2.0-only
/* Describes a loaded scenario as JSON. */
#include "scenario/load/load.h"

#include <sys/param.h>

#include "scenario/graph.h"
#include "scenario/load/keys.h"
#include "util/json.h"

#define SUMMARY_VERSION 1
/* Finding "possible" costs a search for each instant of each flow. */
#define MAX_LISTED_FLOWS 32
#define MAX_SEARCH_COST 2e7

static void set_count(json_t *object, const char *key, size_t count)
{
	json_object_set_new(object, key, json_integer((json_int_t)count));
}

static void add_topology(json_t *summary, const struct scenario *scenario,
			 struct graph *graph)
{
	unsigned int most = 0, ends[2];

	for (unsigned int node = 0; node < graph->node_count; node++)
		most = MAX(most, graph->first[node + 1] - graph->first[node]);
	set_count(summary, "nodes", scenario->node_count);
	set_count(summary, "links", graph->pair_count);
	set_count(summary, "usable_links", graph->first[graph->node_count] / 2);
	set_count(summary, "events", scenario->events.count);
	set_count(summary, "wires", scenario->wire_count);
	set_count(summary, "most_neighbours", most);
	if (scenario->node_count <= SCENARIO_MAX_RUN_NODES)
		set_count(summary, "diameter_hops",
			  graph_farthest(graph, scenario, -1, ends));
	set_count(summary, "islands", graph_components(graph));
	set_count(summary, "largest_island", graph->reached_count);
}

static json_t *radio_to_json(const struct scenario *scenario)
{
	const struct scenario_radio *radio = &scenario->radio;

	if (!scenario->has_radios)
		return json_null();
	return json_pack(
		"{s:s, s:i, s:i, s:s, s:f, s:i, s:i, s:b}", "standard",
		keys_choice(KEY_RADIO_STANDARD, radio->standard), "channel",
		radio->channel, "width_mhz", radio->is_40_mhz ? 40 : 20,
		"model",
		keys_choice(KEY_RADIO_MODEL, scenario->propagation.model),
		"rate_bps",
		radio->rate_bps ?:
			1e3 * radio_base_rate(radio, radio->channel).kbps,
		"tries", radio->tries, "queue_frames", radio->queue_frames,
		"collisions", radio->collisions);
}

static bool possible_is_cheap(const struct scenario *scenario,
			      const struct graph *graph)
{
	double instants =
		1 + 2.0 * (double)scenario->outages.count +
		(scenario->moves ? scenario->duration_s / GRAPH_SAMPLE_S : 0);

	return instants * (double)(graph->node_count + graph->pair_count) *
		       (double)MIN(scenario->flow_count, MAX_LISTED_FLOWS) <=
	       MAX_SEARCH_COST;
}

static json_t *flow_to_json(const struct scenario *scenario,
			    const struct scenario_flow *flow,
			    struct graph *graph, bool with_possible)
{
	json_t *object = json_pack(
		"{s:o, s:s, s:o, s:o, s:f, s:f}", "name",
		text_to_json(flow->name), "type",
		keys_choice(KEY_FLOW_TYPE, flow->kind), "from",
		text_to_json(scenario_node_name(scenario, flow->source)), "to",
		text_to_json(scenario_node_name(scenario, flow->destination)),
		"start_s", flow->start_s - scenario->settle_s, "stop_s",
		flow->stop_s - scenario->settle_s);

	graph_search(graph, flow->source);
	if (graph->hops[flow->destination] >= 0)
		set_count(object, "hops", graph->hops[flow->destination]);
	if (with_possible && possible_is_cheap(scenario, graph))
		json_object_set_new(
			object, "possible",
			json_real(scenario_possible(scenario, flow)));
	if (flow->kind == SCENARIO_FLOW_COMMAND)
		json_object_set_new(object, "command",
				    text_to_json(flow->command));
	if (flow->server)
		json_object_set_new(object, "server",
				    text_to_json(flow->server));
	if (flow->kind > SCENARIO_FLOW_POISSON)
		return object;
	json_object_set_new(object, "packets_per_s",
			    json_real(flow->packets_per_s));
	set_count(object, "min_bytes", flow->min_bytes);
	set_count(object, "max_bytes", flow->max_bytes);
	return object;
}

/* Users read the list to see what a scenario would run, so it hides no command. */
static bool flow_is_listed(const struct scenario *scenario, size_t index)
{
	const struct scenario_flow *flow = &scenario->flows[index];

	return index < MAX_LISTED_FLOWS ||
	       (flow->kind == SCENARIO_FLOW_COMMAND &&
		flow->command != flow[-1].command);
}

static void add_run(json_t *summary, const struct scenario *scenario,
		    struct graph *graph)
{
	json_t *flows = json_array(), *notes = json_copy(scenario->notes);
	struct error why_not;
	bool runnable = !scenario_check_runnable(scenario, &why_not);

	if (!runnable)
		json_array_append_new(notes, text_to_json(why_not.text));
	for (size_t i = 0; i < scenario->flow_count; i++)
		if (flow_is_listed(scenario, i))
			json_array_append_new(
				flows,
				flow_to_json(scenario, &scenario->flows[i],
					     graph, i < MAX_LISTED_FLOWS));
	json_object_update_new(
		summary,
		json_pack("{s:b, s:b, s:o, s:f, s:f, s:I, s:I, s:o, s:b, s:o}",
			  "positions", scenario->has_positions, "moves",
			  scenario->moves, "radio", radio_to_json(scenario),
			  "settle_s", scenario->settle_s, "duration_s",
			  scenario->duration_s, "faults",
			  (json_int_t)scenario->outages.count, "flow_count",
			  (json_int_t)scenario->flow_count, "flows", flows,
			  "runnable", runnable, "notes", notes));
}

json_t *scenario_describe(const struct scenario *scenario, struct error *error)
{
	json_t *summary = json_pack("{s:i, s:o, s:s}", "version",
				    SUMMARY_VERSION, "name",
				    text_to_json(scenario->name), "format",
				    scenario->format);
	struct graph graph;

	if (graph_build(&graph, scenario, GRAPH_BEFORE_START_S, error)) {
		error_prefix(error, "%s: ", scenario->name);
		json_decref(summary);
		summary = NULL;
	} else {
		add_topology(summary, scenario, &graph);
		add_run(summary, scenario, &graph);
	}
	graph_free(&graph);
	return summary;
}
