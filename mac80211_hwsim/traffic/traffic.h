/* SPDX-License-Identifier: GPL-2.0-only */
/* All the flows of a scenario. */
#ifndef TRAFFIC_TRAFFIC_H
#define TRAFFIC_TRAFFIC_H

#include "net/meter.h"
#include "traffic/flow.h"

struct traffic {
	struct flow *flows;
	size_t count;
	/* For each node, the flows' frames that it has sent. */
	uint64_t *frames_sent;
};

/* Refuses more flows or packets than a run can keep track of. */
int traffic_check(const struct scenario *scenario, struct error *error);
/* Also teaches the meter which frames are the flows'. */
int traffic_open(struct traffic *traffic, struct lab_network *network,
		 struct meter *meter, struct error *error);
/* Takes a zeroed struct too. */
void traffic_close(struct traffic *traffic);

/* Adds "total" and "flows" to a result. */
void traffic_measure(struct traffic *traffic, json_t *result);
void traffic_write_csv(const struct traffic *traffic, FILE *file);

#endif
