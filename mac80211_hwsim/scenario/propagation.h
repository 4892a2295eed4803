/* SPDX-License-Identifier: GPL-2.0-only */
/* Turns a distance or a signal into the probability that a frame arrives. */
#ifndef SCENARIO_PROPAGATION_H
#define SCENARIO_PROPAGATION_H

#include <stdbool.h>
#include <stdint.h>

#define PROPAGATION_MAX_STEPS 32
/* Further out than this many deviations, a probability counts as 0 or 1. */
#define PROPAGATION_TAIL 3

/* What becomes of one try of one frame at one receiver. */
struct link_quality {
	double delivery; /* its probability, if nothing collides with it */
	double signal_dbm;
	bool sensed; /* it defers and is disturbed; true if delivery > 0 */
	bool has_signal; /* else signal_dbm is a stand-in */
	/* With a standard: the share of frames that escapes the loss common to all rates. */
	double passes;
};

enum propagation_model {
	PROPAGATION_NONE, /* no radios */
	PROPAGATION_LINKS,
	PROPAGATION_RANGE,
	PROPAGATION_TABLE,
	PROPAGATION_PATH_LOSS,
};

/* The loss is loss_db + 10 * exponent * log10(metres). */
struct propagation_slope {
	double loss_db, exponent;
};

struct propagation {
	enum propagation_model model;
	/* A range is a table of one step. */
	struct {
		double up_to_m, delivery;
	} steps[PROPAGATION_MAX_STEPS];
	unsigned int step_count;
	double sense_range_m;
	struct propagation_slope near, far;
	double far_from_m; /* 0 if the near slope holds everywhere */
	double noise_dbm, shadowing_db, fading_db, needed_snr_db;
	double fading_time_s; /* 0 if each try fades by itself */
	uint64_t seed; /* of shadowing and fading */
};

/* The signal-to-noise ratio at which half of all frames arrive. */
double propagation_needed_snr_db(double rate_bps);
/* Over the first metre of free space. */
double propagation_first_metre_db(double frequency_hz);

struct link_quality propagation_of_delivery(double delivery);
struct link_quality propagation_of_snr(const struct propagation *propagation,
				       double snr_db);
struct link_quality propagation_over(const struct propagation *propagation,
				     double distance_m, double power_dbm);
/* Beyond this distance no frame arrives. */
double propagation_limit_m(const struct propagation *propagation,
			   double power_dbm);

#endif
