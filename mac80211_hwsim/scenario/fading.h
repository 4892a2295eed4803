/* SPDX-License-Identifier: GPL-2.0-only */
/* How a signal strays from its path loss. Both are alike in the two directions. */
#ifndef SCENARIO_FADING_H
#define SCENARIO_FADING_H

#include "scenario/propagation.h"

/* What obstacles add or take, for the whole run. */
double propagation_shadowing_db(const struct propagation *propagation,
				unsigned int a, unsigned int b);
/* What changes from moment to moment. Without a standard, links include it. */
double propagation_fading_db(const struct propagation *propagation,
			     unsigned int a, unsigned int b, double time_s);

#endif
