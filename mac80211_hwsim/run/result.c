// SPDX-License-Identifier: GPL-2.0-only
/* Builds a run's result as JSON. */
#include "run/result.h"

#include <math.h>
#include <string.h>

#include "net/node.h"
#include "scenario/load/keys.h"

static json_t *describe_scenario(const struct setup *setup)
{
	const struct scenario_request *request = &setup->request;
	json_t *overrides = json_array();

	for (size_t i = 0; i < request->override_count; i++)
		json_array_append_new(overrides,
				      json_string(request->overrides[i]));
	/* A name that is not UTF-8 becomes null, rather than cost the run. */
	return json_pack("{ss so? so? so* so}", "headline",
			 setup->scenario->headline, "name",
			 json_string(setup->scenario->name), "file",
			 json_string(request->name), "data",
			 json_string(request->data_path), "overrides",
			 overrides);
}

static json_t *describe_protocol(const struct routing *routing, bool oracle)
{
	const char *rest = routing->options;
	json_t *words = json_array();

	while (*(rest += strspn(rest, " \t\n"))) {
		size_t length = strcspn(rest, " \t\n");

		json_array_append_new(words, json_stringn(rest, length));
		rest += length;
	}
	return json_pack(
		"{ss ss so sb so?}", "name", routing->name, "preset",
		routing->preset, "options", words, "oracle", oracle, "label",
		json_sprintf("%s%s%s%s", routing->name,
			     *routing->options ? " " : "", routing->options,
			     oracle ? " (oracle)" : ""));
}

static json_t *describe_node(const struct scenario *scenario,
			     unsigned int number)
{
	struct scenario_position at = scenario_position(scenario, number,
							scenario->settle_s);
	json_t *node = json_pack(
		"{so? ss}", "name",
		json_string(scenario_node_name(scenario, number)), "address",
		lab_node_address_text(number, scenario_default_family(scenario))
			.text);

	if (scenario->has_positions) {
		json_object_set_new(node, "x_m", json_real(at.x_m));
		json_object_set_new(node, "y_m", json_real(at.y_m));
	}
	return node;
}

static void add_link(json_t *links, unsigned int from, unsigned int to,
		     double delivery)
{
	if (from != to && delivery > 0)
		json_array_append_new(links, json_pack("{si si sf}", "from",
						       from, "to", to,
						       "delivery", delivery));
}

static json_t *describe_topology(const struct scenario *scenario)
{
	json_t *nodes = json_array(), *links = json_array();
	double time_s = scenario->settle_s;

	for (unsigned int a = 0; a < scenario->node_count; a++) {
		json_array_append_new(nodes, describe_node(scenario, a));
		for (unsigned int b = 0;
		     scenario->has_radios && b < scenario->node_count; b++)
			add_link(
				links, a, b,
				scenario_link(scenario, a, b, time_s).delivery);
	}
	for (size_t i = 0; i < scenario->wire_count; i++) {
		const struct scenario_wire *wire = &scenario->wires[i];
		bool up = scenario_wire_up(scenario, i, time_s);

		add_link(links, wire->a, wire->b, up);
		add_link(links, wire->b, wire->a, up);
	}
	return json_pack("{so so}", "nodes", nodes, "links", links);
}

static void add_fault(json_t *faults, const struct scenario *scenario,
		      enum event_kind kind, struct outage fault)
{
	double end_s = scenario->settle_s + scenario->duration_s;
	json_t *nodes;

	/* Random faults are drawn for a while past the end. */
	if (fault.start_s >= end_s)
		return;
	nodes = json_array();
	if (fault.a != EVENT_RELAY_IN_USE)
		json_array_append_new(nodes, json_integer(fault.a));
	if (fault.b != fault.a)
		json_array_append_new(nodes, json_integer(fault.b));
	json_array_append_new(
		faults, json_pack("{ss so sf sf}", "kind", keys_events[kind],
				  "nodes", nodes, "start_s", fault.start_s,
				  "stop_s", fmin(fault.stop_s, end_s)));
}

static json_t *describe_faults(const struct scenario *scenario)
{
	json_t *faults = json_array();

	for (size_t i = 0; i < scenario->outages.count; i++)
		add_fault(faults, scenario, EVENT_SILENCE,
			  scenario->outages.list[i]);
	for (size_t i = 0; i < scenario->events.count; i++) {
		const struct event *event = &scenario->events.list[i];

		/* One that powers a node off is among the outages too. */
		if (event->kind != EVENT_QUALITY &&
		    event->kind != EVENT_POWER_OFF)
			add_fault(faults, scenario, event->kind,
				  (struct outage){ event->a, event->b,
						   event->start_s,
						   event->stop_s });
	}
	return faults;
}

json_t *result_build(const struct setup *setup, bool oracle, double wall_s,
		     json_t *measured)
{
	const struct scenario *scenario = setup->scenario;
	json_t *result = json_pack("{ss si so sI so ss s{sf sf sf}}", "format",
				   RESULT_FORMAT, "version", RESULT_VERSION,
				   "scenario", describe_scenario(setup), "seed",
				   (json_int_t)setup->request.seed, "protocol",
				   describe_protocol(&setup->routing, oracle),
				   "place", setup_place_name(setup), "time",
				   "start_s", scenario->measured_from_s,
				   "end_s",
				   scenario->settle_s + scenario->duration_s,
				   "wall_s", round(wall_s * 100) / 100);

	if (setup->daemon_path)
		json_object_set_new(result, "daemon_file",
				    json_string(setup->daemon_path));
	/* What a guest measured comes as a whole result, with its own place. */
	json_object_update_missing(result, measured);
	json_object_set_new(result, "topology", describe_topology(scenario));
	if (json_object_get(result, "weights"))
		json_object_set_new(result, "faults",
				    describe_faults(scenario));
	return result;
}
