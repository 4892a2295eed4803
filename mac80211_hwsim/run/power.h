/* SPDX-License-Identifier: GPL-2.0-only */
/* Switches nodes off and on. One that is off loses its daemon, queues and tables. */
#ifndef RUN_POWER_H
#define RUN_POWER_H

#include "net/radio/air.h"
#include "net/wires.h"
#include "run/routing/routers.h"

struct power {
	struct routers *routers;
	struct air *air;
	struct wires *wires;
	/* For each node. */
	struct power_switch *switches;
};

void power_open(struct power *power, struct routers *routers, struct air *air,
		struct wires *wires);
/* The node falls silent at once, but takes a moment to come back. */
int power_set(struct power *power, unsigned int node, bool is_on,
	      struct error *error);
/* Call it when a child has ended. */
int power_check(struct power *power, struct error *error);
/* Takes a zeroed struct too. */
void power_close(struct power *power);

#endif
