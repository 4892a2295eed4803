/* SPDX-License-Identifier: GPL-2.0-only */
/* For cmocka tests of scenarios. Tests run from the top of the checkout. */
#ifndef SUPPORT_SCENARIOS_H
#define SUPPORT_SCENARIOS_H

#include <math.h>

#include "scenario/load/load.h"
#include "support/unit.h"

#define SCENARIOS_DIRECTORY "tests/scenarios/"
/* Two lines. */
#define SCENARIOS_HEAD "[scenario]\nversion = 1\n"

/* cmocka's own assertion rounds to float, and lets NAN pass. */
#define assert_within(actual, expected, margin)                            \
	do {                                                               \
		double actual_ = (actual), expected_ = (expected);         \
		if (!(fabs(actual_ - expected_) <= (margin)))              \
			fail_msg("%s is %.9g, not %.9g", #actual, actual_, \
				 expected_);                               \
	} while (0)
#define assert_exact(actual, expected) assert_within(actual, expected, 1e-9)

/* Each fails the test on an error, and is freed after it. Overrides end with NULL. */
struct scenario *scenarios_load(const char *name, uint64_t seed, ...)
	__attribute__((sentinel));
struct scenario *scenarios_parse(const char *text, uint64_t seed, ...)
	__attribute__((sentinel));
/* The text, as a file called "f", is refused with an error that starts so. */
void scenarios_refuse(const char *text, const char *override,
		      const char *start);

/* A whole number from the summary that "maras-lab describe" prints. */
long scenarios_count(const struct scenario *scenario, const char *field);
/* When the flows start. */
double scenarios_delivery(const struct scenario *scenario, unsigned int from,
			  unsigned int to);
/* That many seconds after the flows start. */
void scenarios_assert_at(const struct scenario *scenario, unsigned int node,
			 double time_s, double x_m, double y_m, double z_m);

#endif
