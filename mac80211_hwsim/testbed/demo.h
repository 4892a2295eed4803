/* SPDX-License-Identifier: GPL-2.0-only */
/* Kills the relay that a flow is using, and shows what happens, as it happens. */
#ifndef TESTBED_DEMO_H
#define TESTBED_DEMO_H

#include "testbed/routing.h"

struct demo_verdict {
	double outage_s;
	unsigned int lost_packets;
	bool recovered;
};

void demo_introduce(void);
/* On this kernel. Fails if the protocol never finds a route to begin with. */
int demo_play(const struct routing *routing, struct demo_verdict *verdict,
	      struct error *error);

#endif
