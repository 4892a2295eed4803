/* SPDX-License-Identifier: GPL-2.0-only */
/* Carries out the scenario's events on nodes. The medium sees to those on links. */
#ifndef RUN_SCHEDULE_H
#define RUN_SCHEDULE_H

#include "run/power.h"
#include "traffic/traffic.h"

struct schedule {
	struct power *power;
	const struct traffic *traffic;
	struct loop_timer timer;
	struct prng prng;
	/* For each event. */
	struct event_state *states;
	/* For each node. */
	struct node_state *nodes;
};

void schedule_open(struct schedule *schedule, struct power *power,
		   const struct traffic *traffic);
/* Takes a zeroed struct too. */
void schedule_close(struct schedule *schedule);

#endif
