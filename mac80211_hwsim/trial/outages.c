// SPDX-License-Identifier: GPL-2.0-only
/*
 * Follows each flow hop by hop in every tick, finds the spans in which it did not
 * arrive, and blames the fault on the path that it had last taken.
 */
#include <string.h>

#include "trial/steps.h"
#include "util/array.h"

/* Nodes sample at different moments, so one tick alone proves nothing. */
#define MIN_OUTAGE_TICKS 2
/* A hop carries a flow if it passes this share of it. */
#define CARRYING_SHARE 0.3
/* A fault may be noticed this long before or after the packets stop. */
#define NOTICE_S 4
/* A new daemon finds its routes within this time, and packets wait meanwhile. */
#define JOINING_S 4

struct follower {
	struct trial *trial;
	const struct trial_flow *flow;
	/* The hops to the flow's destination. */
	const struct trial_hop **hops;
	size_t hop_count;
	/* For each node, the one from which the packets came, or TRIAL_NOBODY. */
	unsigned int *from;
	/* The same, for the last tick in which they arrived. */
	unsigned int *path;
	unsigned int reached;
};

static double hop_carried(const struct trial *trial,
			  const struct trial_hop *hop, size_t tick)
{
	const struct counts *counts = &hop->ticks[tick];

	if (node_is_sampled(trial, hop->to, tick))
		return counts->received;
	return fmaxf(counts->received, counts->sent);
}

/* Whether at least that many packets crossed every hop of some path. */
static bool follow(struct follower *follower, size_t tick, double packets)
{
	const struct trial_flow *flow = follower->flow;
	unsigned int *from = follower->from;
	bool has_spread;

	for (unsigned int i = 0; i < follower->trial->node_count; i++)
		from[i] = TRIAL_NOBODY;
	from[flow->source] = follower->reached = flow->source;
	do {
		has_spread = false;
		for (size_t i = 0; i < follower->hop_count; i++) {
			const struct trial_hop *hop = follower->hops[i];

			if (from[hop->from] == TRIAL_NOBODY ||
			    from[hop->to] != TRIAL_NOBODY ||
			    hop_carried(follower->trial, hop, tick) < packets)
				continue;
			from[hop->to] = hop->from;
			follower->reached = hop->to;
			has_spread = true;
		}
	} while (has_spread);
	return from[flow->destination] != TRIAL_NOBODY;
}

/* Nobody counts packets between two nodes that keep no record, so that is no outage. */
static bool is_unknowable(const struct follower *follower, size_t tick)
{
	return !node_is_sampled(follower->trial, follower->reached, tick) &&
	       !node_is_sampled(follower->trial, follower->flow->destination,
				tick);
}

static bool is_on_path(const struct follower *follower,
		       const struct fault *fault)
{
	unsigned int node = follower->flow->destination;

	while (follower->path[node] != TRIAL_NOBODY) {
		unsigned int before = follower->path[node];

		if (fault->a == fault->b ?
			    fault->a == node :
			    (fault->a == node && fault->b == before) ||
				    (fault->b == node && fault->a == before))
			return true;
		if (before == node)
			break;
		node = before;
	}
	return false;
}

/* Higher is likelier, and 0 rules it out. */
static int rank_cause(const struct follower *follower,
		      const struct trial_outage *outage,
		      const struct fault *fault)
{
	unsigned int goal = follower->flow->destination;

	if (fault->start_s > outage->start_s + NOTICE_S ||
	    fault->stop_s < outage->start_s - 1)
		return 0;
	if (is_on_path(follower, fault))
		return fault->a == fault->b ? 4 : 3;
	if (fault->stop_s < outage->stop_s - NOTICE_S)
		return 0;
	if (fault->a == goal && fault->b == goal)
		return 2;
	/* With no path to go by, the fault that ended with the outage is the cause. */
	return follower->path[goal] == TRIAL_NOBODY &&
	       fault->stop_s < outage->stop_s + NOTICE_S;
}

/* Whether the outage lasted only while some node's first recorded daemon was new. */
static bool is_during_join(const struct trial *trial,
			   const struct trial_outage *outage)
{
	for (unsigned int i = 0; i < trial->node_count; i++) {
		double start_s = node_start_s(&trial->nodes[i]);

		if (outage->start_s >= floor(start_s) &&
		    outage->stop_s <= ceil(start_s) + JOINING_S)
			return true;
	}
	return false;
}

static void outage_add(const struct follower *follower,
		       struct trial_outage outage)
{
	struct trial *trial = follower->trial;
	int most = 0;

	for (size_t i = 0; i < trial->fault_count; i++) {
		int level = rank_cause(follower, &outage, &trial->faults[i]);

		if (level > most) {
			most = level;
			outage.cause = &trial->faults[i];
		}
	}
	if (!outage.cause && is_during_join(trial, &outage))
		return;
	array_reserve(trial->outages, trial->outage_count);
	trial->outages[trial->outage_count++] = outage;
}

static void follow_flow(struct follower *follower, const float *offered,
			const struct counts *waiting)
{
	const struct trial_flow *flow = follower->flow;
	struct trial *trial = follower->trial;
	struct trial_outage outage = { .flow = flow - trial->flows };
	unsigned int bad_ticks = 0;

	for (size_t t = (size_t)flow->start_s; (double)t < flow->stop_s; t++) {
		double packets = waiting && waiting[t].sent > 0 ?
					 flow->packets_per_s :
					 fmin(offered[t], flow->packets_per_s);
		bool arrives;

		if (packets < flow->packets_per_s * CARRYING_SHARE)
			continue;
		arrives = follow(follower, t, packets * CARRYING_SHARE);
		if (!arrives && !is_unknowable(follower, t)) {
			if (!bad_ticks)
				outage.start_s = (double)t;
			if (++bad_ticks == MIN_OUTAGE_TICKS)
				outage.reached = follower->reached;
			outage.stop_s = (double)t + 1;
			continue;
		}
		if (bad_ticks >= MIN_OUTAGE_TICKS)
			outage_add(follower, outage);
		bad_ticks = 0;
		if (arrives)
			memcpy(follower->path, follower->from,
			       trial->node_count * sizeof(*follower->path));
	}
	if (bad_ticks >= MIN_OUTAGE_TICKS)
		outage_add(follower, outage);
}

static void find_in_flow(struct trial *trial, const struct trial_flow *flow)
{
	float *offered = flow_offered(trial, flow->source, flow->destination);
	struct follower follower = {
		.trial = trial,
		.flow = flow,
		.hops = xcalloc(trial->hop_count, sizeof(void *)),
		.from = xcalloc(trial->node_count, sizeof(*follower.from)),
		.path = xcalloc(trial->node_count, sizeof(*follower.path)),
	};

	for (size_t i = 0; i < trial->hop_count; i++)
		if (trial->hops[i].destination == flow->destination)
			follower.hops[follower.hop_count++] = &trial->hops[i];
	for (unsigned int i = 0; i < trial->node_count; i++)
		follower.path[i] = TRIAL_NOBODY;
	follow_flow(&follower, offered,
		    flow_waiting(trial, flow->source, flow->destination));
	free(follower.hops);
	free(follower.from);
	free(follower.path);
	free(offered);
}

static int compare_outages(const void *left_item, const void *right_item)
{
	const struct trial_outage *left = left_item, *right = right_item;

	return ARRAY_ORDER(left->start_s, right->start_s) ?:
		       ARRAY_ORDER(left->flow, right->flow);
}

void outages_find(struct trial *trial)
{
	trial->outage_count = 0;
	for (size_t i = 0; i < trial->flow_count; i++)
		find_in_flow(trial, &trial->flows[i]);
	array_sort(trial->outages, trial->outage_count, compare_outages);
}
