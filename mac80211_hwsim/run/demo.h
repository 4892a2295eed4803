/* SPDX-License-Identifier: GPL-2.0-only */
/* Kills the relay that a flow is using, and shows what happens, as it happens. */
#ifndef RUN_DEMO_H
#define RUN_DEMO_H

#include "run/routing/routing.h"

struct demo_result {
	double outage_s;
	unsigned int lost_packets;
	bool recovered;
};

void demo_introduce(void);
/* On this kernel. Fails if the protocol never finds a route to begin with. */
int demo_play(const struct routing *routing, struct demo_result *result,
	      struct error *error);

#endif
