/* SPDX-License-Identifier: GPL-2.0-only */
/* One-way delay, from probes and the times at which they arrived. */
#ifndef PROTOCOLS_RESEARCH_EXPLORE_ONE_WAY_H
#define PROTOCOLS_RESEARCH_EXPLORE_ONE_WAY_H

#include <stdint.h>

/* The baseline probe, with which later ones are compared. Zeroed, there is none. */
struct one_way {
	int64_t returned_ms;
	int64_t round_trip_ms;
	uint32_t apart_ms;
};

/* Only @arrived_ms is by the other node's clock. The result is at least 1. */
double one_way_delay_ms(struct one_way *base, int64_t sent_ms,
			uint32_t arrived_ms, int64_t returned_ms);

#endif
