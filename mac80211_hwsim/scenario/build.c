// SPDX-License-Identifier: GPL-2.0-only
/* Adds nodes, waypoints, links and wires to a scenario, within bounds. */
#include "scenario/build.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "util/array.h"
#include "util/memory.h"

#define MAX_NOTES 20
/* Packets may still be on their way when the flows stop. */
#define DRAIN_S 60

struct scenario *scenario_new(const char *name, uint64_t seed)
{
	struct scenario *scenario = xcalloc(1, sizeof(*scenario));

	scenario->format = "maras";
	scenario->by_name = json_object();
	scenario->by_alias = json_object();
	scenario->strings = json_array();
	scenario->inputs = json_array();
	scenario->notes = json_array();
	scenario->seed = scenario->propagation.seed = seed;
	scenario->name = scenario_intern(scenario, name);
	return scenario;
}

const char *scenario_intern(struct scenario *scenario, const char *text)
{
	json_t *copy = json_string_nocheck(text);

	json_array_append_new(scenario->strings, copy);
	return json_string_value(copy);
}

void scenario_note(struct scenario *scenario, const char *format, ...)
{
	char text[256];
	va_list args;

	if (json_array_size(scenario->notes) == MAX_NOTES)
		return;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	json_array_append_new(scenario->notes, json_string(text));
}

void scenario_prng(const struct scenario *scenario, struct prng *prng,
		   enum scenario_stream stream, uint64_t index)
{
	/* Clear of the small stream numbers that others take from this seed. */
	prng_seed(prng, scenario->seed,
		  (uint64_t)(0x50 + stream) << 56 | index);
}

int scenario_add_node(struct scenario *scenario, const char *name,
		      struct error *error)
{
	unsigned int node = scenario->node_count;
	char number[16];

	snprintf(number, sizeof(number), "%u", node);
	if (node == SCENARIO_MAX_NODES)
		return error_set(error, "more than %d nodes",
				 SCENARIO_MAX_NODES);
	if (name && strlen(name) > SCENARIO_MAX_NAME_BYTES)
		return error_set(error, "a node's name is longer than %d bytes",
				 SCENARIO_MAX_NAME_BYTES);
	if (name)
		scenario_add_alias(scenario, node, name);
	name = scenario_intern(scenario, name ?: number);
	json_object_set_new_nocheck(scenario->by_name, name,
				    json_integer(node));
	array_reserve(scenario->nodes, node);
	scenario->nodes[node] = (struct scenario_node){ .name = name };
	return (int)scenario->node_count++;
}

int scenario_add_waypoint(struct scenario *scenario, unsigned int node,
			  struct waypoint waypoint, struct error *error)
{
	struct track *track = &scenario->nodes[node].track;

	if (track_distance_m(waypoint.at, (struct scenario_position){ 0 }) >
	    SCENARIO_MAX_M)
		return error_set(
			error, "a position lies more than %g m from the origin",
			SCENARIO_MAX_M);
	if (scenario->waypoint_count == SCENARIO_MAX_WAYPOINTS)
		return error_set(
			error,
			"more than %d waypoints; use a shorter run or fewer nodes",
			SCENARIO_MAX_WAYPOINTS);
	array_reserve(track->points, track->count);
	if (track->count &&
	    track_distance_m(track->points[0].at, waypoint.at) > 0)
		scenario->moves = true;
	track->points[track->count++] = waypoint;
	scenario->waypoint_count++;
	return 0;
}

void scenario_restart_track(struct scenario *scenario, unsigned int node)
{
	struct track *track = &scenario->nodes[node].track;

	scenario->waypoint_count -= track->count;
	track->count = 0;
}

int scenario_add_link(struct scenario *scenario, struct link_entry link,
		      struct error *error)
{
	return link.from == link.to ?
		       0 :
		       link_table_add(&scenario->links, link, error);
}

int scenario_add_wire(struct scenario *scenario, struct scenario_wire wire,
		      struct error *error)
{
	unsigned int low = MIN(wire.a, wire.b);

	if (scenario->wire_count == LINK_TABLE_MAX_LINKS)
		return error_set(error, "more than %d wires",
				 LINK_TABLE_MAX_LINKS);
	array_reserve(scenario->wires, scenario->wire_count);
	wire.b = MAX(wire.a, wire.b);
	wire.a = low;
	scenario->wires[scenario->wire_count++] = wire;
	return 0;
}

/* A link table whose priorities are the wires' indices picks out the last of each. */
static int drop_repeated_wires(struct scenario *scenario, struct error *error)
{
	struct scenario_wire *kept = xcalloc(scenario->wire_count,
					     sizeof(*kept));
	struct link_table table = { 0 };
	int status = 0;

	for (unsigned int i = 0; !status && i < scenario->wire_count; i++) {
		struct link_entry entry = { .from = scenario->wires[i].a,
					    .to = scenario->wires[i].b,
					    .priority = i };

		status = link_table_add(&table, entry, error);
	}
	link_table_finish(&table);
	for (size_t i = 0; i < table.count; i++)
		kept[i] = scenario->wires[table.entries[i].priority];
	free(scenario->wires);
	scenario->wires = kept;
	scenario->wire_count = table.count;
	free(table.entries);
	return status;
}

int scenario_finish_links(struct scenario *scenario, struct error *error)
{
	link_table_finish(&scenario->links);
	return scenario->wire_count ? drop_repeated_wires(scenario, error) : 0;
}

double scenario_start_distance_m(const struct scenario *scenario,
				 unsigned int a, unsigned int b)
{
	return track_distance_m(scenario_position(scenario, a, 0),
				scenario_position(scenario, b, 0));
}

double scenario_horizon_s(const struct scenario *scenario)
{
	return scenario->settle_s + scenario->duration_s + DRAIN_S;
}
