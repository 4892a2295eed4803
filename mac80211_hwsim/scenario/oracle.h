/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Lays the best static routes, from what only the lab can know: the mean signal of
 * every link when the flows start, and the flows themselves. It foresees no fault.
 */
#ifndef SCENARIO_ORACLE_H
#define SCENARIO_ORACLE_H

#include "scenario/scenario.h"

#define ORACLE_NO_ROUTE UINT_MAX
#define ORACLE_WIRE 0

struct oracle_hop {
	unsigned int node;
	unsigned int channel; /* or ORACLE_WIRE */
};

/*
 * Returns node_count * node_count hops for free(): by destination, and then by the
 * node that sends. Unless @for_all, only the ends of flows are destinations.
 */
struct oracle_hop *oracle_routes(const struct scenario *scenario, bool for_all);

#endif
