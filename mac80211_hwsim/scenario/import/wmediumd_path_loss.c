// SPDX-License-Identifier: GPL-2.0-only
/* Converts wmediumd's positions and path-loss models. */
#include "scenario/import/wmediumd.h"

#include <math.h>

#include "util/array.h"

#define CHANNEL_1_HZ 2.412e9
#define MOVE_INTERVAL_S 3
/* Mininet-WiFi's wmediumd, known by its three coordinates, has 5 dBi antennas. */
#define MININET_GAIN_DB (2 * 5)
#define ITU_BREAK_M 16
#define TWO_RAY_BREAK_M 838

struct model {
	struct import *import;
	const config_setting_t *group;
	struct propagation *propagation;
};

static int optional_number(struct model *model, const char *name, double min,
			   double max, double *number)
{
	return libconfig_number(model->import,
				libconfig_member(model->group, name), min, max,
				number);
}

static int require_number(struct model *model, const char *name, double min,
			  double max, double *number)
{
	if (!libconfig_require(model->import, model->group, name))
		return -1;
	return optional_number(model, name, min, max, number);
}

static int add_xg(struct model *model, const config_setting_t *setting)
{
	double xg_db = 0;

	if (libconfig_number(model->import, setting, -200, 200, &xg_db))
		return -1;
	model->propagation->near.loss_db += xg_db;
	return 0;
}

static int read_log_distance(struct model *model)
{
	if (require_number(model, "path_loss_exp", 0.1, 20,
			   &model->propagation->near.exponent))
		return -1;
	return add_xg(model, libconfig_member(model->group, "xg"));
}

static int read_free_space(struct model *model)
{
	double system_loss = 1;

	if (optional_number(model, "sL", 1, 1e9, &system_loss))
		return -1;
	model->propagation->near.loss_db += 10 * log10(system_loss);
	return 0;
}

/* Until a client of wmediumd sets it, the "random" term is a constant 1 dB. */
static int read_shadowing(struct model *model)
{
	model->propagation->near.loss_db -= 1;
	return require_number(model, "path_loss_exp", 0.1, 20,
			      &model->propagation->near.exponent);
}

/* Past the break wmediumd loses nothing at all; this follows the textbook. */
static int read_two_ray(struct model *model)
{
	struct propagation *propagation = model->propagation;

	if (read_free_space(model))
		return -1;
	propagation->far_from_m = TWO_RAY_BREAK_M;
	propagation->far = (struct propagation_slope){
		propagation->near.loss_db - 20 * log10(TWO_RAY_BREAK_M), 4
	};
	return 0;
}

static int read_itu(struct model *model)
{
	double floors = 0, floor_db = 0, coefficient = 0, loss_db;
	struct propagation *propagation = model->propagation;

	if (require_number(model, "nFLOORS", 0, 1000, &floors) ||
	    require_number(model, "lF", 0, 200, &floor_db) ||
	    optional_number(model, "pL", 0, 200, &coefficient))
		return -1;
	loss_db = 20 * log10(CHANNEL_1_HZ / 1e6) + floors * floor_db - 28;
	propagation->near = (struct propagation_slope){
		loss_db, coefficient >= 1 ? coefficient / 10 : 2.8
	};
	propagation->far = (struct propagation_slope){
		loss_db, coefficient >= 1 ? coefficient / 10 : 3.8
	};
	propagation->far_from_m = ITU_BREAK_M;
	return 0;
}

/* As normal fading with the mean and variance of a gamma variable's decibels. */
static int read_nakagami(struct model *model)
{
	struct propagation *propagation = model->propagation;
	double m = 1, db = 10 / M_LN10;

	if (optional_number(model, "m", 0.5, 1e6, &m) ||
	    optional_number(model, "path_loss_exp", 0.1, 20,
			    &propagation->near.exponent))
		return -1;
	propagation->near.loss_db += db * (1 / (2 * m) + 1 / (12 * m * m));
	propagation->fading_db =
		hypot(propagation->fading_db,
		      db * sqrt(1 / m + 1 / (2 * m * m) + 1 / (6 * m * m * m)));
	return add_xg(model, libconfig_member(model->group, "xg"));
}

/* The older form: model_params = ("log_distance", EXPONENT, XG). */
static int read_parameter_list(struct model *model,
			       const config_setting_t *list)
{
	bool known = libconfig_is_word(config_setting_get_elem(list, 0),
				       "log_distance");

	if (libconfig_list(model->import, list, 3, known ? 3 : 0,
			   "(\"log_distance\", EXPONENT, XG)") ||
	    libconfig_number(model->import, config_setting_get_elem(list, 1),
			     0.1, 20, &model->propagation->near.exponent))
		return -1;
	return add_xg(model, config_setting_get_elem(list, 2));
}

static int read_model(struct model *model)
{
	static const struct {
		const char *name;
		int (*read)(struct model *model);
	} models[] = {
		{ "log_distance", read_log_distance },
		{ "free_space", read_free_space },
		{ "log_normal_shadowing", read_shadowing },
		{ "two_ray_ground", read_two_ray },
		{ "itu", read_itu },
		{ "nakagami", read_nakagami },
	};
	const config_setting_t *list = libconfig_member(model->group,
							"model_params"),
			       *name;

	model->propagation->model = PROPAGATION_PATH_LOSS;
	model->propagation->near = (struct propagation_slope){
		propagation_first_metre_db(CHANNEL_1_HZ), 2
	};
	if (list)
		return read_parameter_list(model, list);
	name = libconfig_require(model->import, model->group, "model_name");
	if (!name)
		return -1;
	for (size_t i = 0; i < ARRAY_COUNT(models); i++)
		if (libconfig_is_word(name, models[i].name))
			return models[i].read(model);
	return libconfig_fail(
		model->import, name,
		"model_name must be log_distance, free_space, log_normal_shadowing, two_ray_ground, itu or nakagami");
}

static int read_vector(struct import *import, const config_setting_t *vector,
		       double limit_m, struct scenario_position *at)
{
	double *parts[] = { &at->x_m, &at->y_m, &at->z_m };

	if (libconfig_list(import, vector, 2, 3, "(X, Y) or (X, Y, Z) here"))
		return -1;
	for (int i = 0; i < 3; i++)
		if (libconfig_number(import, config_setting_get_elem(vector, i),
				     -limit_m, limit_m, parts[i]))
			return -1;
	return 0;
}

static int read_radio(struct import *import, unsigned int node,
		      const config_setting_t *position,
		      const config_setting_t *power,
		      const config_setting_t *direction)
{
	struct scenario *scenario = import->scenario;
	double *power_dbm = &scenario->nodes[node].power_dbm;
	double steps = SCENARIO_MAX_S / MOVE_INTERVAL_S;
	struct scenario_position step = { 0 };
	struct waypoint start = { 0 }, end;

	if (read_vector(import, position, 1e9, &start.at) ||
	    libconfig_number(import, power, -200, 200, power_dbm) ||
	    (direction && read_vector(import, direction, 1e5, &step)))
		return -1;
	if (config_setting_length(position) == 3)
		*power_dbm += MININET_GAIN_DB;
	end = (struct waypoint){ SCENARIO_MAX_S,
				 { start.at.x_m + steps * step.x_m,
				   start.at.y_m + steps * step.y_m,
				   start.at.z_m + steps * step.z_m } };
	if (scenario_add_waypoint(scenario, node, start, import->error) ||
	    scenario_add_waypoint(scenario, node, end, import->error))
		return libconfig_locate(import, position);
	return 0;
}

int wmediumd_read_path_loss(struct import *import,
			    const config_setting_t *model)
{
	const config_setting_t *directions = libconfig_member(model,
							      "directions");
	const config_setting_t *positions = libconfig_require(import, model,
							      "positions");
	const config_setting_t *powers = libconfig_require(import, model,
							   "tx_powers");
	struct scenario *scenario = import->scenario;
	const char *what = "one entry for each of the ids";
	int count = (int)scenario->node_count;

	if (!positions || !powers ||
	    libconfig_list(import, positions, count, count, what) ||
	    libconfig_list(import, powers, count, count, what) ||
	    (directions &&
	     libconfig_list(import, directions, count, count, what)))
		return -1;
	for (int node = 0; node < count; node++)
		if (read_radio(import, node,
			       config_setting_get_elem(positions, node),
			       config_setting_get_elem(powers, node),
			       directions ? config_setting_get_elem(directions,
								    node) :
					    NULL))
			return -1;
	return read_model(
		&(struct model){ import, model, &scenario->propagation });
}
