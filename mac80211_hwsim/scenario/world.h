/* SPDX-License-Identifier: GPL-2.0-only */
/* The inside of a scenario, and the calls with which readers fill it. */
#ifndef SCENARIO_WORLD_H
#define SCENARIO_WORLD_H

#include <jansson.h>

#include "scenario/link_table.h"
#include "scenario/outages.h"
#include "scenario/propagation.h"
#include "scenario/scenario.h"
#include "scenario/track.h"

#define WORLD_MAX_NODES 250000
#define WORLD_MAX_NAME_BYTES 255
#define WORLD_MAX_WAYPOINTS 8000000
#define WORLD_MAX_FLOWS 65536
#define WORLD_MAX_S 1e7
#define WORLD_MAX_M 1e12

/* What a stream of chance is for. Changing one part leaves the others alone. */
enum world_stream {
	WORLD_STREAM_LAYOUT,
	WORLD_STREAM_LINKS,
	WORLD_STREAM_MOVEMENT,
	WORLD_STREAM_FAULTS,
	WORLD_STREAM_FLOWS,
};

struct world_node {
	const char *name;
	struct track track;
	double power_dbm; /* with the antennas' gain */
};

struct world {
	const char *format; /* of the file that gave the nodes */
	struct world_node *nodes;
	json_t *by_name, *by_alias; /* to numbers; aliases are in lower case */
	size_t waypoint_count;
	bool moves;
	double tracks_start_s; /* when the tracks' own clock shows 0 */
	double trace_length_s; /* 0 if no file gave one */
	struct propagation propagation;
	struct link_table links;
	struct scenario_reach unlisted; /* between pairs that the table lacks */
	struct scenario_wire default_wire;
	struct outages outages;
	json_t *strings; /* owns every string that the scenario points to */
	json_t *inputs; /* the paths of the files that were read */
	json_t *notes; /* what was odd in the files, and what became of it */
};

struct scenario *world_new(const char *name, uint64_t seed);
/* A copy that lasts as long as the scenario; NULL if memory is short. */
const char *world_keep(struct scenario *scenario, const char *text);
void world_note(struct scenario *scenario, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
void world_seed(const struct scenario *scenario, struct prng *prng,
		enum world_stream stream, uint64_t index);

/* Each returns the node's number, or -1. A NULL name stands for the number. */
int world_add_node(struct scenario *scenario, const char *name,
		   struct error *error);
int world_find_exact(const struct scenario *scenario, const char *name);
/* Also by an alias, or in another letter case. */
int world_find(const struct scenario *scenario, const char *name,
	       struct error *error);
int world_add_alias(struct scenario *scenario, unsigned int node,
		    const char *alias, struct error *error);

int world_add_waypoint(struct scenario *scenario, unsigned int node,
		       struct waypoint waypoint, struct error *error);
/* Forgets where the node was. */
void world_restart_track(struct scenario *scenario, unsigned int node);
int world_add_link(struct scenario *scenario, struct link_entry link,
		   struct error *error);
/* Of several wires between two nodes, the last one added holds. */
int world_add_wire(struct scenario *scenario, struct scenario_wire wire,
		   struct error *error);
/* Call it after the last link and wire, and before asking about any. */
int world_finish_links(struct scenario *scenario, struct error *error);

/* Movement and faults are drawn until this time. */
double world_horizon_s(const struct scenario *scenario);

#endif
