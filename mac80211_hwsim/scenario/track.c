// SPDX-License-Identifier: GPL-2.0-only
/* Interpolates a node's position between waypoints. */
#include "scenario/track.h"

#include <math.h>

struct scenario_position track_at(const struct track *track, double time_s)
{
	const struct waypoint *from, *to;
	size_t low = 0, high = track->count;
	double part;

	if (!track->count)
		return (struct scenario_position){ 0 };
	while (high - low > 1) {
		size_t middle = (low + high) / 2;

		if (track->points[middle].time_s <= time_s)
			low = middle;
		else
			high = middle;
	}
	from = &track->points[low];
	if (high == track->count || time_s <= from->time_s)
		return from->at;
	to = from + 1;
	part = (time_s - from->time_s) / (to->time_s - from->time_s);
	return (struct scenario_position){
		from->at.x_m + part * (to->at.x_m - from->at.x_m),
		from->at.y_m + part * (to->at.y_m - from->at.y_m),
		from->at.z_m + part * (to->at.z_m - from->at.z_m),
	};
}

double track_distance_m(struct scenario_position a, struct scenario_position b)
{
	double x_m = a.x_m - b.x_m, y_m = a.y_m - b.y_m, z_m = a.z_m - b.z_m;

	return sqrt(x_m * x_m + y_m * y_m + z_m * z_m);
}
