// SPDX-License-Identifier: GPL-2.0-only
/* The equations of attractor selection. */
#include "protocols/maras/attractor.h"

#include <math.h>

double attractor_high(const struct attractor *attractor, double activity)
{
	return attractor->beta * pow(activity, attractor->gamma) + M_SQRT1_2;
}

/* Equation 2 without its noise. */
static double attractor_drift(double activity, double high, double largest,
			      double value)
{
	return activity *
	       (high / (1 + largest * largest - value * value) - value);
}

void attractor_step(const struct attractor *attractor, double activity,
		    double time, double *values, size_t count,
		    struct prng *prng)
{
	/* Euler steps longer than one unit would overshoot at full activity. */
	unsigned int steps = (unsigned int)ceil(time);
	double high = attractor_high(attractor, activity);

	for (unsigned int step = 0; step < steps; step++) {
		double dt = time / steps, largest = 0;

		for (size_t i = 0; i < count; i++)
			largest = fmax(largest, values[i]);
		for (size_t i = 0; i < count; i++) {
			double drift = attractor_drift(activity, high, largest,
						       values[i]);
			double noise = attractor->noise * prng_gaussian(prng);

			values[i] = fmax(0, values[i] + drift * dt +
						    noise * sqrt(dt));
		}
	}
}

double attractor_follow(double activity, double latest, double fall)
{
	if (activity <= latest)
		return latest;
	return activity + fall * (latest - activity);
}
