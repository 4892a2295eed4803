/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One-way delay to a node whose clock has another zero, and drifts. The
 * quickest round trip is taken to be as long out as back. Any later probe took
 * longer on the way out by as much as its two timestamps lie further apart.
 */
#ifndef PROTOCOLS_RESEARCH_EXPLORE_ONE_WAY_H
#define PROTOCOLS_RESEARCH_EXPLORE_ONE_WAY_H

#include <stdint.h>

/* The probe that the others are compared with. Zeroed, there is none. */
struct one_way {
	int64_t returned_ms;
	int64_t round_trip_ms;
	uint32_t apart_ms;
};

/* Only @arrived_ms is by the other clock. The result is at least 1. */
double one_way_delay_ms(struct one_way *base, int64_t sent_ms,
			uint32_t arrived_ms, int64_t returned_ms);

#endif
