/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs and measures all the flows of a scenario. */
#ifndef TRAFFIC_TRAFFIC_H
#define TRAFFIC_TRAFFIC_H

#include "net/meter.h"
#include "traffic/flow.h"

/* How many of the flows' frames a node has sent, and when it sent the latest. */
struct node_traffic {
	uint64_t frames;
	int64_t latest_ns;
};

struct traffic {
	const struct lab_network *network;
	struct flow *flows;
	struct packet_log *logs; /* one for each flow */
	size_t count;
	struct node_traffic *nodes;
};

/* Refuses more flows or packets than a run can keep track of. */
int traffic_check(const struct scenario *scenario, struct error *error);
/* Also teaches the meter which frames are the flows'. */
int traffic_open(struct traffic *traffic, struct lab_network *network,
		 struct meter *meter, struct error *error);
/* Takes a zeroed struct too. */
void traffic_close(struct traffic *traffic);

/* Adds "total", "flows" and "distributions" to a result. */
void traffic_measure(struct traffic *traffic, json_t *result);
/* Takes the measures of each flow. */
json_t *traffic_total(const struct traffic *traffic, const json_t *flows);
json_t *traffic_distributions(const struct traffic *traffic);
void traffic_write_csv(const struct traffic *traffic, FILE *file);

#endif
