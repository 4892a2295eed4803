// SPDX-License-Identifier: GPL-2.0-only
/* Draws uniform and Gaussian random numbers from a 64-bit state. */
#include "lib/prng.h"

#include <math.h>

/* SplitMix64: a Weyl sequence through a bijective mixer. */
uint64_t prng_next(struct prng *prng)
{
	uint64_t bits = prng->state += 0x9e3779b97f4a7c15;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return bits ^ bits >> 31;
}

void prng_seed(struct prng *prng, uint64_t seed, uint64_t stream)
{
	prng->state = seed;
	prng->state = prng_next(prng) + stream;
	prng->state = prng_next(prng);
}

uint32_t prng_below(struct prng *prng, uint32_t bound)
{
	return (prng_next(prng) >> 32) * bound >> 32;
}

double prng_uniform(struct prng *prng)
{
	return (double)(prng_next(prng) >> 11) * 0x1p-53;
}

/* The Box-Muller transform. */
double prng_gaussian(struct prng *prng)
{
	double radius = sqrt(-2 * log(1 - prng_uniform(prng)));

	return radius * cos(2 * M_PI * prng_uniform(prng));
}
