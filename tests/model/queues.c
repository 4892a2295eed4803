// SPDX-License-Identifier: GPL-2.0-only
/* Finds the steady state of a network of queues. */
#include "model/queues.h"

#include <math.h>

#include "util/array.h"

/* The paper's limit on hops. */
#define TTL 10
/* Traffic that loops is deflected at random, so it is followed in parts. */
#define LOOP_PARTS 8
/* Losses and loads depend on each other, and are iterated until they agree. */
#define MAX_ROUNDS 50
#define LOSS_TOLERANCE 1e-3
#define DAMPING 0.7

struct path {
	struct pair *pair;
	double share;
	bool arrives;
	unsigned int hops;
	struct link_queue *queues[TTL];
};

struct paths {
	struct path *each;
	size_t count;
};

#define queues_for_each(queue, all)                        \
	for (struct queue_node *node_ = (all)->nodes;      \
	     node_ < (all)->nodes + (all)->count; node_++) \
		for ((queue) = node_->queues;              \
		     (queue) < node_->queues + node_->degree; (queue)++)

static void queue_add(struct queue_node *node, const struct scenario_wire *wire,
		      unsigned int to)
{
	array_reserve(node->queues, node->degree);
	node->queues[node->degree++] = (struct link_queue){ .wire = wire,
							    .to = to };
}

void queues_init(struct queues *queues, const struct scenario *scenario,
		 double packet_bytes)
{
	size_t count = scenario->node_count;

	*queues = (struct queues){
		.count = count,
		.packet_bytes = packet_bytes,
		.nodes = xcalloc(count, sizeof(*queues->nodes)),
		.pairs = xcalloc(count * count, sizeof(*queues->pairs)),
	};
	prng_seed(&queues->prng, scenario->seed, 0);
	for (size_t i = 0; i < scenario->wire_count; i++) {
		const struct scenario_wire *wire = &scenario->wires[i];

		queue_add(&queues->nodes[wire->a], wire, wire->b);
		queue_add(&queues->nodes[wire->b], wire, wire->a);
	}
}

void queues_free(struct queues *queues)
{
	for (unsigned int i = 0; i < queues->count; i++)
		free(queues->nodes[i].queues);
	free(queues->nodes);
	free(queues->pairs);
}

/* Sets the delay of the packets that are let in, and returns the others' share. */
static double queue_solve(struct link_queue *queue, double packet_bytes)
{
	double service_s = 8 * packet_bytes / queue->wire->rate_bps;
	double room = fmax(1, floor(queue->wire->queue_bytes / packet_bytes));
	double load = queue->offered_per_s * service_s;
	/* Above a load of 1, the free places are distributed as the used below. */
	double ratio = fmin(load < 1 ? load : 1 / load, 1 - 1e-6);
	double power = pow(ratio, room);
	double ahead = ratio / (1 - ratio) - room * power / (1 - power);

	if (load >= 1)
		ahead = room - 1 - ahead;
	queue->delay_s = (ahead + 1) * service_s + queue->wire->delay_s;
	return (1 - ratio) * (load < 1 ? power : 1) / (1 - power * ratio);
}

/* A packet that returns to a node goes to a random neighbour. True if one did. */
static bool path_add(struct paths *paths, struct queues *queues,
		     unsigned int at, unsigned int to)
{
	struct path path = { .pair = queues_pair(queues, at, to), .share = 1 };
	unsigned int passed[TTL];
	bool has_looped = false;

	for (; at != to && path.hops < TTL; path.hops++) {
		const struct queue_node *node = &queues->nodes[at];
		unsigned int hop = queues_pair(queues, at, to)->hop;
		bool is_back = false;

		for (unsigned int i = 0; i < path.hops; i++)
			is_back |= passed[i] == at;
		if (is_back)
			hop = prng_below(&queues->prng, node->degree);
		has_looped |= is_back;
		passed[path.hops] = at;
		path.queues[path.hops] = &node->queues[hop];
		at = node->queues[hop].to;
	}
	path.arrives = at == to;
	if (has_looped)
		path.share /= LOOP_PARTS;
	array_reserve(paths->each, paths->count);
	paths->each[paths->count++] = path;
	return has_looped;
}

/* Returns the largest error that was left in a loss. */
static double queues_iterate(struct queues *queues, const struct paths *paths)
{
	struct link_queue *queue;
	double largest = 0;

	queues_for_each(queue, queues) queue->offered_per_s = 0;
	for (size_t i = 0; i < paths->count; i++) {
		const struct path *path = &paths->each[i];
		double per_s = path->share * path->pair->sent_per_s;

		for (unsigned int hop = 0; hop < path->hops; hop++) {
			path->queues[hop]->offered_per_s += per_s;
			per_s *= 1 - path->queues[hop]->loss;
		}
	}
	queues_for_each(queue, queues)
	{
		double error = queue_solve(queue, queues->packet_bytes) -
			       queue->loss;

		queue->loss += DAMPING * error;
		largest = fmax(largest, fabs(error));
	}
	return largest;
}

static void path_measure(const struct path *path)
{
	double share = path->arrives ? path->share : 0, delay_s = 0;
	struct pair *pair = path->pair;

	for (unsigned int hop = 0; hop < path->hops; hop++) {
		share *= 1 - path->queues[hop]->loss;
		delay_s += path->queues[hop]->delay_s;
	}
	if (!share)
		return;
	if (pair->delivered)
		delay_s = (pair->delivered * pair->delay_s + share * delay_s) /
			  (pair->delivered + share);
	pair->delay_s = delay_s;
	pair->delivered += share;
}

void queues_solve(struct queues *queues)
{
	struct paths paths = { 0 };

	for (unsigned int to = 0; to < queues->count; to++) {
		for (unsigned int from = 0; from < queues->count; from++) {
			queues_pair(queues, from, to)->delivered = 0;
			queues_pair(queues, from, to)->delay_s = INFINITY;
			if (path_add(&paths, queues, from, to))
				for (int part = 1; part < LOOP_PARTS; part++)
					path_add(&paths, queues, from, to);
		}
	}
	for (int round = 0; round < MAX_ROUNDS; round++)
		if (queues_iterate(queues, &paths) < LOSS_TOLERANCE)
			break;
	for (size_t i = 0; i < paths.count; i++)
		path_measure(&paths.each[i]);
	free(paths.each);
}
