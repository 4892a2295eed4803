/* SPDX-License-Identifier: GPL-2.0-only */
/* Seeded random numbers, so that one seed repeats a run. They are not for keys. */
#ifndef LIB_PRNG_H
#define LIB_PRNG_H

#include <stdint.h>

struct prng {
	uint64_t state;
};

/* The streams of one seed are independent of each other. */
void prng_seed(struct prng *prng, uint64_t seed, uint64_t stream);
uint64_t prng_next(struct prng *prng);
/* From 0 to bound - 1; 0 if the bound is 0. */
uint32_t prng_below(struct prng *prng, uint32_t bound);
/* In [0, 1). */
double prng_uniform(struct prng *prng);
/* Mean 0, variance 1. */
double prng_gaussian(struct prng *prng);

#endif
