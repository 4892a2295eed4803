// SPDX-License-Identifier: GPL-2.0-only
/* Measures each flow's activity at its destination (section 2.3). */
#include <math.h>

#include "protocols/research/maras-paper/paper.h"

struct paper_sink *paper_sink_add(struct paper *paper,
				  const struct route_key *key)
{
	struct paper_sink *sink = soft_state_add(paper->node, &paper->sinks,
						 key);

	if (sink)
		sink->used_ms = node_now_ms(paper->node);
	return sink;
}

/* Equation 4: the fewest hops in the window, over the latest packet's. */
static double sink_latest_activity(const struct paper_sink *sink,
				   int64_t since_ms)
{
	unsigned int fewest = 1;

	while (!sink->arrived_ms[fewest] || sink->arrived_ms[fewest] < since_ms)
		fewest++;
	return (double)fewest / sink->hops;
}

static void sink_measure(struct paper *paper, struct paper_sink *sink,
			 const struct flow_report *flow)
{
	const struct paper_settings *settings = paper->settings;
	unsigned int hops = paper_hops_travelled(sink, flow->ttl);
	int64_t now_ms = node_now_ms(paper->node);
	/* Equation 3, once for each of the packets. */
	double fall = 1 - pow(1 - settings->activity_fall, flow->packets);

	if (!hops)
		return;
	sink->hops = hops;
	sink->arrived_ms[hops] = now_ms;
	sink->activity = attractor_follow(
		sink->activity,
		sink_latest_activity(sink, now_ms - settings->window_ms), fall);
}

void paper_sink_arrival(struct paper *paper, const struct flow_report *flow)
{
	struct paper_sink *sink;

	estimates_renew_origin(&paper->estimates);
	if (!node_is_mesh_address(paper->node, &flow->key.source))
		return;
	sink = paper_sink_add(paper, &flow->key);
	if (!sink)
		return;
	sink->previous_hop = flow->previous_hop;
	sink_measure(paper, sink, flow);
	paper_feedback_send(paper, sink, flow->packets);
}

void paper_sinks_update(struct paper *paper)
{
	const struct paper_settings *settings = paper->settings;
	int64_t now_ms = node_now_ms(paper->node);
	struct paper_sink *sink;

	table_for_each(sink, &paper->sinks) {
		sink->activity *= settings->decay;
		if (now_ms - sink->ttls_ms >
		    3 * (int64_t)settings->update_interval_ms)
			sink->ttls = (struct ttl_set){ 0 };
		if (now_ms - sink->used_ms >= settings->entry_lifetime_ms)
			table_remove(&paper->sinks, sink);
	}
}
