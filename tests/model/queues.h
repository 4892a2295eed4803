/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A network of M/M/1/K queues. From the next hops and the traffic of one
 * period, it finds the mean delay between every two nodes.
 */
#ifndef MODEL_QUEUES_H
#define MODEL_QUEUES_H

#include "scenario/scenario.h"

/* One direction of a wire. */
struct link_queue {
	const struct scenario_wire *wire;
	unsigned int to;
	double offered_per_s;
	double loss;
	double delay_s;
};

struct queue_node {
	unsigned int degree;
	struct link_queue *queues;
};

/* A node's traffic to one destination. @hop indexes the node's queues. */
struct pair {
	unsigned int hop;
	double sent_per_s;
	/* The share that arrives, and its mean delay, which is infinite if none. */
	double delivered;
	double delay_s;
};

struct queues {
	unsigned int count;
	double packet_bytes;
	struct queue_node *nodes;
	struct pair *pairs;
	struct prng prng;
};

static inline struct pair *queues_pair(const struct queues *queues,
				       unsigned int from, unsigned int to)
{
	return &queues->pairs[to * queues->count + from];
}

static inline unsigned int queues_next(const struct queues *queues,
				       unsigned int from, unsigned int to)
{
	return queues->nodes[from]
		.queues[queues_pair(queues, from, to)->hop]
		.to;
}

void queues_init(struct queues *queues, const struct scenario *scenario,
		 double packet_bytes);
void queues_free(struct queues *queues);
void queues_solve(struct queues *queues);

#endif
