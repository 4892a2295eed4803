// SPDX-License-Identifier: GPL-2.0-only
/* Draws shadowing and fading as pure functions of the seed, the pair and the time. */
#include "scenario/fading.h"

#include <math.h>
#include <sys/param.h>

#include "lib/prng.h"

/* Clear of the streams that others take from the same seed. */
#define FADING_STREAM (UINT64_C(0x66) << 56)

/* Draw 0 is the pair's shadowing, and the later ones are its fading. */
static double pair_draw(const struct propagation *propagation, unsigned int a,
			unsigned int b, uint64_t draw)
{
	struct prng prng;

	prng_seed(&prng, propagation->seed,
		  FADING_STREAM | (uint64_t)MIN(a, b) << 24 | MAX(a, b));
	prng_seed(&prng, prng_next(&prng), draw);
	return fmax(-PROPAGATION_TAIL,
		    fmin(prng_gaussian(&prng), PROPAGATION_TAIL));
}

double propagation_shadowing_db(const struct propagation *propagation,
				unsigned int a, unsigned int b)
{
	double deviation_db = propagation->shadowing_db;

	return deviation_db > 0 ?
		       deviation_db * pair_draw(propagation, a, b, 0) :
		       0;
}

/* Turning from one independent draw to the next keeps the variance constant. */
double propagation_fading_db(const struct propagation *propagation,
			     unsigned int a, unsigned int b, double time_s)
{
	double whole, angle;

	if (propagation->fading_time_s <= 0 || propagation->fading_db <= 0)
		return 0;
	angle = M_PI_2 * modf(time_s / propagation->fading_time_s, &whole);
	return propagation->fading_db *
	       (cos(angle) * pair_draw(propagation, a, b, (uint64_t)whole + 1) +
		sin(angle) * pair_draw(propagation, a, b, (uint64_t)whole + 2));
}
