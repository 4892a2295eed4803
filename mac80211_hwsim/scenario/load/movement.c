// SPDX-License-Identifier: GPL-2.0-only
/* Moves nodes by the random waypoint or Gauss-Markov model of [movement]. */
#include <math.h>

#include "scenario/load/sections.h"

enum movement_model {
	MOVEMENT_NONE,
	MOVEMENT_WAYPOINT,
	MOVEMENT_GAUSS_MARKOV,
};

struct mover {
	struct loader *loader;
	unsigned int node;
	struct waypoint now;
	/* The area in which it moves. */
	double left_m, bottom_m, width_m, height_m;
	struct prng prng;
};

static double draw(struct mover *mover, enum key key)
{
	const struct setting *range = settings_get(mover->loader->settings,
						   key);

	return range->low +
	       (range->high - range->low) * prng_uniform(&mover->prng);
}

static int record(struct mover *mover)
{
	return scenario_add_waypoint(mover->loader->scenario, mover->node,
				     mover->now, mover->loader->error);
}

static int move_by_waypoints(struct mover *mover, double horizon_s)
{
	double reach_m = settings_number(mover->loader->settings,
					 KEY_MOVEMENT_REACH);

	if (reach_m > 0) {
		mover->left_m = mover->now.at.x_m - reach_m;
		mover->bottom_m = mover->now.at.y_m - reach_m;
		mover->width_m = mover->height_m = 2 * reach_m;
	}
	while (mover->now.time_s < horizon_s) {
		struct scenario_position goal = mover->now.at;
		double speed_m_per_s = draw(mover, KEY_MOVEMENT_SPEED);
		double pause_s = draw(mover, KEY_MOVEMENT_PAUSE);

		if (speed_m_per_s <= 0)
			break;
		goal.x_m = mover->left_m +
			   mover->width_m * prng_uniform(&mover->prng);
		goal.y_m = mover->bottom_m +
			   mover->height_m * prng_uniform(&mover->prng);
		mover->now.time_s += track_distance_m(mover->now.at, goal) /
				     speed_m_per_s;
		mover->now.at = goal;
		if (record(mover))
			return -1;
		mover->now.time_s += pause_s;
		if (pause_s > 0 && record(mover))
			return -1;
	}
	return 0;
}

/* Where a straight line ends up if it bounces between 0 and the wall. */
static double reflect_m(double free_m, double wall_m)
{
	return fabs(remainder(free_m, 2 * wall_m));
}

static double gauss_markov_next(struct prng *prng, double memory, double value,
				double mean, double spread)
{
	return memory * value + (1 - memory) * mean +
	       sqrt(1 - memory * memory) * spread * prng_gaussian(prng);
}

/* The node roams an endless plane, which is then folded into the area. */
static int move_by_gauss_markov(struct mover *mover, double horizon_s)
{
	struct settings *settings = mover->loader->settings;
	double memory = settings_number(settings, KEY_MOVEMENT_MEMORY);
	double interval_s = settings_number(settings, KEY_MOVEMENT_INTERVAL);
	double turn_spread = settings_number(settings,
					     KEY_MOVEMENT_TURN_SPREAD) *
			     M_PI / 180;
	double mean_speed = draw(mover, KEY_MOVEMENT_SPEED), speed = mean_speed;
	double speed_spread = mean_speed *
			      settings_number(settings,
					      KEY_MOVEMENT_SPEED_SPREAD);
	double mean_heading = 2 * M_PI * prng_uniform(&mover->prng),
	       heading = mean_heading;
	double x_m = mover->now.at.x_m, y_m = mover->now.at.y_m;

	if (x_m < 0 || x_m > mover->width_m || y_m < 0 || y_m > mover->height_m)
		return error_set(
			mover->loader->error,
			"node \"%.60s\" starts outside the area; enlarge \"area\" in [nodes]",
			scenario_node_name(mover->loader->scenario,
					   mover->node));
	while (mover->now.time_s < horizon_s) {
		x_m += fmax(speed, 0) * interval_s * cos(heading);
		y_m += fmax(speed, 0) * interval_s * sin(heading);
		mover->now.time_s += interval_s;
		mover->now.at.x_m = reflect_m(x_m, mover->width_m);
		mover->now.at.y_m = reflect_m(y_m, mover->height_m);
		if (record(mover))
			return -1;
		speed = gauss_markov_next(&mover->prng, memory, speed,
					  mean_speed, speed_spread);
		heading = gauss_markov_next(&mover->prng, memory, heading,
					    mean_heading, turn_spread);
	}
	return 0;
}

static int move_node(struct loader *loader, unsigned int node,
		     enum movement_model model)
{
	const struct setting *area = settings_get(loader->settings,
						  KEY_NODES_AREA);
	double horizon_s = scenario_horizon_s(loader->scenario);
	struct mover mover = {
		.loader = loader,
		.node = node,
		.now.at = scenario_position(loader->scenario, node, 0),
		.width_m = area->low,
		.height_m = area->high,
	};

	scenario_restart_track(loader->scenario, node);
	scenario_prng(loader->scenario, &mover.prng, SCENARIO_STREAM_MOVEMENT,
		      node);
	if (record(&mover))
		return -1;
	return model == MOVEMENT_WAYPOINT ?
		       move_by_waypoints(&mover, horizon_s) :
		       move_by_gauss_markov(&mover, horizon_s);
}

int movement_build(struct loader *loader)
{
	const struct setting *model = settings_get(loader->settings,
						   KEY_MOVEMENT_MODEL);
	struct scenario *scenario = loader->scenario;

	/* A trace begins with the flows, so that none of it goes unmeasured. */
	if (model->low == MOVEMENT_NONE) {
		scenario->tracks_start_s = scenario->settle_s;
		return 0;
	}
	if (scenario->propagation.model <= PROPAGATION_LINKS)
		return origin_fail(
			model->origin, loader->error,
			"movement changes no link here; set [radio] model to range, table or path-loss");
	if (scenario->moves)
		return origin_fail(
			model->origin, loader->error,
			"the nodes' file moves them already; remove [movement]");
	for (unsigned int node = 0; node < scenario->node_count; node++)
		if (move_node(loader, node, (enum movement_model)model->low))
			return origin_prefix(model->origin, loader->error);
	return 0;
}
