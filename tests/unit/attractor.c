// SPDX-License-Identifier: GPL-2.0-only
/* The MARAS paper's equations, against their solutions. */
#include <math.h>

#include "protocols/maras/attractor.h"
#include "support/unit.h"

#define CANDIDATES 4

static double share_of_first(const double *values)
{
	double sum = 0;

	for (int i = 0; i < CANDIDATES; i++)
		sum += values[i];
	return sum > 0 ? values[0] / sum : 1.0 / CANDIDATES;
}

TEST(fixed_points)
{
	static const struct {
		double beta, activity, high, low;
	} points[] = {
		{ 1000, 1, 1000.707107, 0.000999 },
		{ 1000, 0.5, 125.707107, 0.007954 },
		{ 1000, 0.1, 1.707107, 0.461191 },
		{ 10, 1, 10.707107, 0.092595 },
	};
	struct prng prng;

	prng_seed(&prng, 1, 0);
	for (size_t i = 0; i < sizeof(points) / sizeof(*points); i++) {
		struct attractor attractor = { points[i].beta, 3, 0 };
		double values[CANDIDATES] = { 0.5, 0.1, 0.6, 0.5 };

		attractor_step(&attractor, points[i].activity, 2000, values,
			       CANDIDATES, &prng);
		for (int j = 0; j < CANDIDATES; j++)
			assert_true(fabs(values[j] - (j == 2 ? points[i].high :
							       points[i].low)) <
				    1e-6);
	}
}

TEST(only_noise_separates_equal_values)
{
	struct prng prng;

	prng_seed(&prng, 2, 0);
	for (int noise = 0; noise <= 1; noise++) {
		struct attractor attractor = { 1000, 3, noise };
		double values[2] = { 0.5, 0.5 };

		attractor_step(&attractor, 1, 10, values, 2, &prng);
		assert_float_equal(fabs(values[0] - values[1]), noise * 1000,
				   noise * 10);
	}
}

/* A low value is clamped noise, whose mean is 1 / sqrt(2 pi). */
TEST(share_that_explores)
{
	struct attractor attractor = { 1000, 3, 1 };
	double values[CANDIDATES] = { 1000 }, others = 0;
	struct prng prng;

	prng_seed(&prng, 3, 0);
	for (int step = 0; step < 10000; step++) {
		attractor_step(&attractor, 1, 1, values, CANDIDATES, &prng);
		others += (1 - share_of_first(values)) / 10000;
		for (int i = 0; i < CANDIDATES; i++)
			assert_true(values[i] >= 0);
	}
	assert_float_equal(others, 3 / sqrt(2 * M_PI) / 1000, 0.00005);
}

/* The share of trials in which decay has not yet moved half the traffic. */
static double share_still_frozen(int seconds)
{
	struct attractor attractor = { 1000, 3, 1 };
	struct prng prng;
	int frozen = 0;

	prng_seed(&prng, 4, 0);
	for (int trial = 0; trial < 1000; trial++) {
		double values[CANDIDATES] = { attractor_high(&attractor, 1) };
		int step = 0;

		while (step < seconds && share_of_first(values) > 0.5)
			attractor_step(&attractor, pow(0.9, ++step), 1, values,
				       CANDIDATES, &prng);
		frozen += step == seconds;
	}
	return frozen / 1000.0;
}

TEST(decay_alone_takes_half_a_minute)
{
	assert_true(share_still_frozen(28) > 0.5);
	assert_true(share_still_frozen(40) < 0.5);
}

TEST(activity_rises_at_once_and_falls_slowly)
{
	assert_float_equal(attractor_follow(0.2, 0.9, 0.1), 0.9, 1e-6);
	assert_float_equal(attractor_follow(1, 0.5, 0.1), 0.95, 1e-6);
}
