/* SPDX-License-Identifier: GPL-2.0-only */
/* The equations of attractor selection, numbered as in the MARAS paper. */
#ifndef PROTOCOLS_MARAS_ATTRACTOR_H
#define PROTOCOLS_MARAS_ATTRACTOR_H

#include <stddef.h>

#include "lib/prng.h"

struct attractor {
	double beta;
	double gamma;
	/* The standard deviation that noise adds in one unit of time. */
	double noise;
};

/* Where the chosen value settles: s(activity) / d(activity). */
double attractor_high(const struct attractor *attractor, double activity);
/* Moves the values on by @time units. None falls below 0. */
void attractor_step(const struct attractor *attractor, double activity,
		    double time, double *values, size_t count,
		    struct prng *prng);
/* Equation 3: activity rises at once, and falls by the share @fall. */
double attractor_follow(double activity, double latest, double fall);

#endif
