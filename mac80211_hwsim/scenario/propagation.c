// SPDX-License-Identifier: GPL-2.0-only
/* Models a radio link by range, by table or by path loss. */
#include "scenario/propagation.h"

#include <math.h>

#include "util/array.h"

#define LIGHT_M_PER_S 299792458.0
#define STAND_IN_SIGNAL_DBM (-60)
/* How far above the noise a radio senses a carrier. */
#define SENSE_SNR_DB 1
/* How gradually frames begin to arrive even with no fading. */
#define TRANSITION_DB 0.45
/* So that rounding does not break a link whose length is just the range. */
#define SLACK_M 1e-6

/*
 * For frames of 500 bytes, by the union bound for 802.11a's convolutional
 * codes in white noise. Rates in between take the next higher entry.
 */
double propagation_needed_snr_db(double rate_bps)
{
	static const struct {
		double rate_bps, snr_db;
	} rates[] = {
		{ 6e6, 2.1 },	{ 12e6, 5.0 },	{ 18e6, 8.0 },	{ 24e6, 11.3 },
		{ 36e6, 14.6 }, { 48e6, 19.2 }, { 54e6, 20.5 },
	};
	size_t i = 0;

	while (i + 1 < ARRAY_COUNT(rates) && rates[i].rate_bps < rate_bps)
		i++;
	return rates[i].snr_db;
}

double propagation_first_metre_db(double frequency_hz)
{
	return 20 * log10(4 * M_PI * frequency_hz / LIGHT_M_PER_S);
}

struct link_quality propagation_of_delivery(double delivery)
{
	return (struct link_quality){ .delivery = delivery,
				      .signal_dbm = STAND_IN_SIGNAL_DBM,
				      .sensed = delivery > 0 };
}

static double spread_db(const struct propagation *propagation)
{
	return sqrt(TRANSITION_DB * TRANSITION_DB +
		    propagation->fading_db * propagation->fading_db);
}

struct link_quality propagation_of_snr(const struct propagation *propagation,
				       double snr_db)
{
	double margin = (snr_db - propagation->needed_snr_db) /
			spread_db(propagation);
	struct link_quality quality = { .signal_dbm = propagation->noise_dbm +
						      snr_db,
					.has_signal = true };

	if (margin > PROPAGATION_TAIL)
		quality.delivery = 1;
	else if (margin >= -PROPAGATION_TAIL)
		quality.delivery = erfc(-margin * M_SQRT1_2) / 2;
	quality.sensed = quality.delivery > 0 || snr_db >= SENSE_SNR_DB;
	return quality;
}

static struct link_quality over_steps(const struct propagation *propagation,
				      double distance_m)
{
	struct link_quality quality = propagation_of_delivery(0);

	distance_m -= SLACK_M;
	for (unsigned int i = 0; i < propagation->step_count; i++) {
		if (distance_m <= propagation->steps[i].up_to_m) {
			quality.delivery = propagation->steps[i].delivery;
			break;
		}
	}
	quality.sensed = distance_m <= propagation->sense_range_m;
	return quality;
}

struct link_quality propagation_over(const struct propagation *propagation,
				     double distance_m, double power_dbm)
{
	const struct propagation_slope *slope = &propagation->near;
	double loss_db;

	if (propagation->model != PROPAGATION_PATH_LOSS)
		return over_steps(propagation, distance_m);
	if (propagation->far_from_m > 0 && distance_m > propagation->far_from_m)
		slope = &propagation->far;
	/* The formula does not hold closer than its reference of one metre. */
	loss_db = slope->loss_db +
		  10 * slope->exponent * log10(fmax(distance_m, 1));
	return propagation_of_snr(propagation,
				  power_dbm - loss_db - propagation->noise_dbm);
}

static double slope_limit_m(const struct propagation_slope *slope,
			    double budget_db)
{
	return pow(10, (budget_db - slope->loss_db) / (10 * slope->exponent));
}

double propagation_limit_m(const struct propagation *propagation,
			   double power_dbm)
{
	double budget_db = power_dbm - propagation->noise_dbm -
			   propagation->needed_snr_db +
			   PROPAGATION_TAIL * (spread_db(propagation) +
					       propagation->shadowing_db);
	double limit_m;

	if (propagation->model != PROPAGATION_PATH_LOSS)
		return propagation->steps[propagation->step_count - 1].up_to_m +
		       2 * SLACK_M;
	limit_m = slope_limit_m(&propagation->near, budget_db);
	if (propagation->far_from_m > 0)
		limit_m = fmax(limit_m,
			       slope_limit_m(&propagation->far, budget_db));
	return limit_m + SLACK_M;
}
