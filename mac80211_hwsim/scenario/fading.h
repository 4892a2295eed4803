/* SPDX-License-Identifier: GPL-2.0-only */
/* Gives shadowing and fading, which are the same in both directions of a link. */
#ifndef SCENARIO_FADING_H
#define SCENARIO_FADING_H

#include "scenario/propagation.h"

/* The gain or loss from obstacles, which lasts for the whole run. */
double propagation_shadowing_db(const struct propagation *propagation,
				unsigned int a, unsigned int b);
/* The part that varies with time. Without a standard it is in a link's probability. */
double propagation_fading_db(const struct propagation *propagation,
			     unsigned int a, unsigned int b, double time_s);

#endif
