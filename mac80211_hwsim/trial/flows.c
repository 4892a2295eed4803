// SPDX-License-Identifier: GPL-2.0-only
/* Finds who sent to whom. A node's own packets are those that it did not forward. */
#include "trial/steps.h"
#include "util/array.h"

#define MIN_PACKETS 10
/* A relay sends copies of a few packets, to test a hop that has lost them. */
#define MIN_OWN_SHARE 0.1
/* A longer pause ends a flow. */
#define MAX_PAUSE_TICKS 15
#define MIN_TICK_PACKETS 0.25

static double hop_surplus(const struct trial *trial,
			  const struct trial_hop *hop)
{
	double surplus = 0;

	for (size_t i = 0; i < trial->ticks; i++)
		surplus += hop->ticks[i].sent - hop->ticks[i].received;
	return surplus;
}

/* A sender counts packets for outside hosts under their gateway, but a receiver cannot. */
static void assign_to_gateway(struct trial *trial, struct trial_hop *outside)
{
	struct trial_hop *best = NULL;
	double most = 0;

	for (size_t i = 0; i < trial->hop_count; i++) {
		struct trial_hop *hop = &trial->hops[i];

		if (hop != outside && hop->from == outside->from &&
		    hop->to == outside->to && hop_surplus(trial, hop) > most) {
			most = hop_surplus(trial, hop);
			best = hop;
		}
	}
	for (size_t i = 0; best && i < trial->ticks; i++) {
		best->ticks[i].received += outside->ticks[i].received;
		best->ticks[i].forwarded += outside->ticks[i].forwarded;
	}
}

float *flow_offered(const struct trial *trial, unsigned int source,
		    unsigned int destination)
{
	float *offered = xcalloc(trial->ticks, sizeof(*offered));

	for (size_t i = 0; i < trial->hop_count; i++) {
		const struct trial_hop *hop = &trial->hops[i];

		if (hop->destination != destination || hop->from == hop->to)
			continue;
		for (size_t t = 0; hop->from == source && t < trial->ticks; t++)
			offered[t] += hop->ticks[t].sent;
		for (size_t t = 0; hop->to == source && t < trial->ticks; t++)
			offered[t] -= hop->ticks[t].forwarded;
	}
	return offered;
}

const struct counts *flow_waiting(const struct trial *trial,
				  unsigned int source, unsigned int destination)
{
	for (size_t i = 0; i < trial->hop_count; i++)
		if (trial->hops[i].destination == destination &&
		    trial->hops[i].from == source &&
		    trial->hops[i].to == source)
			return trial->hops[i].ticks;
	return NULL;
}

static double packets_forwarded(const struct trial *trial,
				const struct trial_flow *flow)
{
	double packets = 0;

	for (size_t i = 0; i < trial->hop_count; i++) {
		const struct trial_hop *hop = &trial->hops[i];

		if (hop->destination != flow->destination ||
		    hop->to != flow->source)
			continue;
		for (size_t t = (size_t)flow->start_s; (double)t < flow->stop_s;
		     t++)
			packets += hop->ticks[t].forwarded;
	}
	return packets;
}

/*
 * Packets that wait for a route are not counted, and leave in a burst. So a steady
 * flow's rate is that of its typical tick, and only a thin or bursty one's is the mean.
 */
static void flow_add(struct trial *trial, struct trial_flow flow,
		     const float *offered, const struct counts *waiting)
{
	const float *salvaged = trial->nodes[flow.source].salvaged;
	struct numbers rates = { 0 };
	double packets = 0, repeats = 0, mean, median;

	for (size_t t = (size_t)flow.start_s; (double)t < flow.stop_s; t++) {
		packets += offered[t];
		repeats += salvaged ? salvaged[t] : 0;
		if (node_is_sampled(trial, flow.source, t) &&
		    !(waiting && waiting[t].sent > 0))
			numbers_add(&rates, offered[t]);
	}
	mean = packets / fmax((double)rates.count, 1);
	median = numbers_median(&rates);
	free(rates.list);
	if (packets - repeats < MIN_PACKETS ||
	    packets - repeats < MIN_OWN_SHARE * packets_forwarded(trial, &flow))
		return;
	flow.packets_per_s = median >= 1 && median > mean / 2 ? median : mean;
	array_reserve(trial->flows, trial->flow_count);
	trial->flows[trial->flow_count++] = flow;
}

static void find_between(struct trial *trial, unsigned int source,
			 unsigned int destination)
{
	const struct counts *waiting = flow_waiting(trial, source, destination);
	float *offered = flow_offered(trial, source, destination);
	struct trial_flow flow = { .source = source,
				   .destination = destination };
	unsigned int pause = 0;

	for (size_t t = 0; t < trial->ticks; t++) {
		if (offered[t] >= MIN_TICK_PACKETS ||
		    (waiting && waiting[t].sent > 0)) {
			if (!flow.stop_s)
				flow.start_s = (double)t;
			flow.stop_s = (double)t + 1;
			pause = 0;
		} else if (flow.stop_s && node_is_sampled(trial, source, t) &&
			   ++pause > MAX_PAUSE_TICKS) {
			flow_add(trial, flow, offered, waiting);
			flow.stop_s = 0;
		}
	}
	if (flow.stop_s)
		flow_add(trial, flow, offered, waiting);
	free(offered);
}

void flows_find(struct trial *trial)
{
	size_t nodes = trial->node_count;
	bool *is_done = xcalloc(nodes * nodes, sizeof(*is_done));

	for (size_t i = 0; i < trial->hop_count; i++)
		if (trial->hops[i].destination == TRIAL_NOBODY)
			assign_to_gateway(trial, &trial->hops[i]);
	for (size_t i = 0; i < trial->hop_count; i++) {
		const struct trial_hop *hop = &trial->hops[i];

		if (hop->destination == TRIAL_NOBODY ||
		    hop->destination == hop->from ||
		    is_done[hop->from * nodes + hop->destination])
			continue;
		is_done[hop->from * nodes + hop->destination] = true;
		find_between(trial, hop->from, hop->destination);
	}
	free(is_done);
}
