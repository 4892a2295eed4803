/* SPDX-License-Identifier: GPL-2.0-only */
/* Gives a node's position over time, on straight lines between waypoints. */
#ifndef SCENARIO_TRACK_H
#define SCENARIO_TRACK_H

#include <stddef.h>

struct scenario_position {
	double x_m, y_m, z_m;
};

struct waypoint {
	double time_s;
	struct scenario_position at;
};

/* Times never fall. Two waypoints at one time make a jump. */
struct track {
	struct waypoint *points;
	size_t count;
};

/* A node rests before its first waypoint and after its last. */
struct scenario_position track_at(const struct track *track, double time_s);
double track_distance_m(struct scenario_position a, struct scenario_position b);

#endif
