// SPDX-License-Identifier: GPL-2.0-only
/* Estimates one-way delay between two nodes whose clocks do not agree. */
#include "protocols/research/explore/one_way.h"

#include <math.h>
#include <stdbool.h>

/* The most by which the rates of two clocks are expected to differ. */
#define DRIFT 200e-6
#define TICK_MS 1

static double one_way_since(const struct one_way *base,
			    const struct one_way *probe)
{
	return (double)base->round_trip_ms / 2 +
	       (int32_t)(probe->apart_ms - base->apart_ms);
}

/* A baseline can be wrong by half its round trip, and by the drift since. */
static bool one_way_base_is_good(const struct one_way *base,
				 const struct one_way *probe)
{
	double age_ms = (double)(probe->returned_ms - base->returned_ms);
	double slower_ms = (double)(probe->round_trip_ms - base->round_trip_ms);
	double delay_ms = one_way_since(base, probe);

	/* A delay outside the round trip means that a clock has jumped. */
	return base->returned_ms && slower_ms / 2 > DRIFT * age_ms &&
	       delay_ms >= -TICK_MS &&
	       delay_ms <= (double)probe->round_trip_ms + TICK_MS;
}

/*
 * The other clock has an unknown offset, and drifts. So the quickest round trip
 * is taken as a symmetric baseline, and any later probe took longer on the way
 * out by as much as its two timestamps lie further apart.
 */
double one_way_delay_ms(struct one_way *base, int64_t sent_ms,
			uint32_t arrived_ms, int64_t returned_ms)
{
	struct one_way probe = { returned_ms, returned_ms - sent_ms,
				 arrived_ms - (uint32_t)sent_ms };

	if (!one_way_base_is_good(base, &probe))
		*base = probe;
	return fmax(TICK_MS, one_way_since(base, &probe));
}
