/* SPDX-License-Identifier: GPL-2.0-only */
/* Says when a UDP flow sends, and what. */
#ifndef SCENARIO_PACKETS_H
#define SCENARIO_PACKETS_H

#include "scenario/scenario.h"

/* The packets of a constant or Poisson flow, in order, alike in every run. */
struct scenario_packets {
	double time_s;
	unsigned int bytes;
	uint8_t dscp;
	/* private */
	const struct scenario_flow *flow;
	struct prng prng;
	double first_s, steady_s;
	uint64_t count;
};

void scenario_packets_start(struct scenario_packets *packets,
			    const struct scenario_flow *flow);
/* Moves to the first or next packet; false once the flow has stopped. */
bool scenario_packets_next(struct scenario_packets *packets);

#endif
