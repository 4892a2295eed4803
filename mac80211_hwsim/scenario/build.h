/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares the calls with which the readers of files fill a scenario. */
#ifndef SCENARIO_BUILD_H
#define SCENARIO_BUILD_H

#include "scenario/scenario.h"

#define SCENARIO_MAX_NODES 250000
#define SCENARIO_MAX_WAYPOINTS 8000000
#define SCENARIO_MAX_FLOWS 65536
#define SCENARIO_MAX_S 1e7
#define SCENARIO_MAX_M 1e12

/* What a stream of random numbers is for. Changing one part leaves the others alone. */
enum scenario_stream {
	SCENARIO_STREAM_LAYOUT,
	SCENARIO_STREAM_LINKS,
	SCENARIO_STREAM_MOVEMENT,
	SCENARIO_STREAM_FAULTS,
	SCENARIO_STREAM_FLOWS,
	SCENARIO_STREAM_RADIOS,
	SCENARIO_STREAM_WIRES,
	SCENARIO_STREAM_EVENTS,
};

struct scenario *scenario_new(const char *name, uint64_t seed);
/* A copy that lasts as long as the scenario. */
const char *scenario_intern(struct scenario *scenario, const char *text);
void scenario_note(struct scenario *scenario, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
void scenario_prng(const struct scenario *scenario, struct prng *prng,
		   enum scenario_stream stream, uint64_t index);

/* Returns the node's number, or -1. A NULL name stands for the number. */
int scenario_add_node(struct scenario *scenario, const char *name,
		      struct error *error);

int scenario_add_waypoint(struct scenario *scenario, unsigned int node,
			  struct waypoint waypoint, struct error *error);
/* Forgets where the node was. */
void scenario_restart_track(struct scenario *scenario, unsigned int node);
int scenario_add_link(struct scenario *scenario, struct link_entry link,
		      struct error *error);
/* Of several wires between two nodes, the last one added holds. */
int scenario_add_wire(struct scenario *scenario, struct scenario_wire wire,
		      struct error *error);
/* Call it after the last link and wire, and before asking about any. */
int scenario_finish_links(struct scenario *scenario, struct error *error);

/* How far apart two nodes are before they move. */
double scenario_start_distance_m(const struct scenario *scenario,
				 unsigned int a, unsigned int b);
/* Movement and faults are drawn until this time. */
double scenario_horizon_s(const struct scenario *scenario);

#endif
