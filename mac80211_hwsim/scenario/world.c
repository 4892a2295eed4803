// SPDX-License-Identifier: GPL-2.0-only
#include "scenario/world.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "scenario/array.h"

#define MAX_NOTES 20
/* Packets may still be on their way when the flows stop. */
#define AFTERMATH_S 60

struct scenario *world_new(const char *name, uint64_t seed)
{
	struct scenario *scenario = calloc(1, sizeof(*scenario));
	struct world *world = calloc(1, sizeof(*world));

	if (!scenario || !world) {
		free(scenario);
		free(world);
		return NULL;
	}
	world->format = "maras";
	world->by_name = json_object();
	world->by_alias = json_object();
	world->strings = json_array();
	world->inputs = json_array();
	world->notes = json_array();
	scenario->world = world;
	scenario->seed = seed;
	scenario->name = world_keep(scenario, name);
	if (scenario->name)
		return scenario;
	scenario_free(scenario);
	return NULL;
}

void scenario_free(struct scenario *scenario)
{
	struct world *world;

	if (!scenario)
		return;
	world = scenario->world;
	for (unsigned int i = 0; i < scenario->node_count; i++)
		free(world->nodes[i].track.points);
	free(world->nodes);
	free(world->links.entries);
	outages_free(&world->outages);
	json_decref(world->by_name);
	json_decref(world->by_alias);
	json_decref(world->strings);
	json_decref(world->inputs);
	json_decref(world->notes);
	free(world);
	free(scenario->wires);
	free(scenario->flows);
	free(scenario);
}

const char *world_keep(struct scenario *scenario, const char *text)
{
	json_t *copy = json_string_nocheck(text);

	if (json_array_append_new(scenario->world->strings, copy))
		return NULL;
	return json_string_value(copy);
}

void world_note(struct scenario *scenario, const char *format, ...)
{
	char text[256];
	va_list args;

	if (json_array_size(scenario->world->notes) == MAX_NOTES)
		return;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	json_array_append_new(scenario->world->notes, json_string(text));
}

void world_seed(const struct scenario *scenario, struct prng *prng,
		enum world_stream stream, uint64_t index)
{
	/* Clear of the small stream numbers that others take from this seed. */
	prng_seed(prng, scenario->seed,
		  (uint64_t)(0x50 + stream) << 56 | index);
}

static const char *fold_case(char folded[WORLD_MAX_NAME_BYTES + 1],
			     const char *name)
{
	size_t i = 0;

	for (; i < WORLD_MAX_NAME_BYTES && name[i]; i++)
		folded[i] = (char)tolower((unsigned char)name[i]);
	folded[i] = '\0';
	return folded;
}

static int look_up(const json_t *map, const char *name)
{
	const json_t *number = json_object_get(map, name);

	return number ? (int)json_integer_value(number) : -1;
}

int world_add_alias(struct scenario *scenario, unsigned int node,
		    const char *alias, struct error *error)
{
	json_t *aliases = scenario->world->by_alias;
	char folded[WORLD_MAX_NAME_BYTES + 1];

	if (look_up(aliases, fold_case(folded, alias)) < 0 &&
	    json_object_set_new_nocheck(aliases, folded, json_integer(node)))
		return error_set(error, "out of memory");
	return 0;
}

int world_add_node(struct scenario *scenario, const char *name,
		   struct error *error)
{
	struct world *world = scenario->world;
	unsigned int node = scenario->node_count;
	char number[16];

	snprintf(number, sizeof(number), "%u", node);
	if (node == WORLD_MAX_NODES)
		return error_set(error, "more than %d nodes", WORLD_MAX_NODES);
	if (name && strlen(name) > WORLD_MAX_NAME_BYTES)
		return error_set(error, "a node's name is longer than %d bytes",
				 WORLD_MAX_NAME_BYTES);
	if (array_reserve(world->nodes, node, error) ||
	    (name && world_add_alias(scenario, node, name, error)))
		return -1;
	name = world_keep(scenario, name ? name : number);
	if (!name || json_object_set_new_nocheck(world->by_name, name,
						 json_integer(node)))
		return error_set(error, "out of memory");
	world->nodes[node] = (struct world_node){ .name = name };
	return (int)scenario->node_count++;
}

int world_find_exact(const struct scenario *scenario, const char *name)
{
	return look_up(scenario->world->by_name, name);
}

int world_find(const struct scenario *scenario, const char *name,
	       struct error *error)
{
	char folded[WORLD_MAX_NAME_BYTES + 1];
	int node = world_find_exact(scenario, name);

	if (node < 0)
		node = look_up(scenario->world->by_alias,
			       fold_case(folded, name));
	if (node >= 0)
		return node;
	if (!scenario->node_count)
		return error_set(error, "there is no node \"%.60s\"", name);
	return error_set(
		error,
		"there is no node \"%.60s\"; the first is \"%.60s\" and the last \"%.60s\"",
		name, scenario->world->nodes[0].name,
		scenario->world->nodes[scenario->node_count - 1].name);
}

int world_add_waypoint(struct scenario *scenario, unsigned int node,
		       struct waypoint waypoint, struct error *error)
{
	struct world *world = scenario->world;
	struct track *track = &world->nodes[node].track;

	if (track_distance_m(waypoint.at, (struct scenario_position){ 0 }) >
	    WORLD_MAX_M)
		return error_set(
			error, "a position lies more than %g m from the origin",
			WORLD_MAX_M);
	if (world->waypoint_count == WORLD_MAX_WAYPOINTS)
		return error_set(
			error,
			"more than %d waypoints; use a shorter run or fewer nodes",
			WORLD_MAX_WAYPOINTS);
	if (array_reserve(track->points, track->count, error))
		return -1;
	if (track->count &&
	    track_distance_m(track->points[0].at, waypoint.at) > 0)
		world->moves = true;
	track->points[track->count++] = waypoint;
	world->waypoint_count++;
	return 0;
}

void world_restart_track(struct scenario *scenario, unsigned int node)
{
	struct track *track = &scenario->world->nodes[node].track;

	scenario->world->waypoint_count -= track->count;
	track->count = 0;
}

int world_add_link(struct scenario *scenario, struct link_entry link,
		   struct error *error)
{
	return link.from == link.to ?
		       0 :
		       link_table_add(&scenario->world->links, link, error);
}

int world_add_wire(struct scenario *scenario, struct scenario_wire wire,
		   struct error *error)
{
	unsigned int low = MIN(wire.a, wire.b);

	if (scenario->wire_count == LINK_TABLE_MAX_LINKS)
		return error_set(error, "more than %d wires",
				 LINK_TABLE_MAX_LINKS);
	if (array_reserve(scenario->wires, scenario->wire_count, error))
		return -1;
	wire.b = MAX(wire.a, wire.b);
	wire.a = low;
	scenario->wires[scenario->wire_count++] = wire;
	return 0;
}

/* A link table whose ranks are the wires' indices picks out the last of each. */
static int drop_repeated_wires(struct scenario *scenario, struct error *error)
{
	struct scenario_wire *kept = calloc(scenario->wire_count,
					    sizeof(*kept));
	struct link_table table = { 0 };
	int status = 0;

	if (!kept)
		return error_set(error, "out of memory");
	for (unsigned int i = 0; !status && i < scenario->wire_count; i++) {
		struct link_entry entry = { .from = scenario->wires[i].a,
					    .to = scenario->wires[i].b,
					    .rank = i };

		status = link_table_add(&table, entry, error);
	}
	link_table_finish(&table);
	for (size_t i = 0; i < table.count; i++)
		kept[i] = scenario->wires[table.entries[i].rank];
	free(scenario->wires);
	scenario->wires = kept;
	scenario->wire_count = table.count;
	free(table.entries);
	return status;
}

int world_finish_links(struct scenario *scenario, struct error *error)
{
	link_table_finish(&scenario->world->links);
	return scenario->wire_count ? drop_repeated_wires(scenario, error) : 0;
}

double world_horizon_s(const struct scenario *scenario)
{
	return scenario->settle_s + scenario->duration_s + AFTERMATH_S;
}
