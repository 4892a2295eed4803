// SPDX-License-Identifier: GPL-2.0-only
/*
 * The destination measures activity, and sends it back along the data's path
 * (sections 2.3, 2.7.1 and 3.3).
 */
#include <math.h>

#include "protocols/research/maras-paper/paper.h"

#define ACTIVITY_SCALE 65535
#define FEEDBACK_PER_S 1000

struct paper_sink *paper_sink_add(struct paper *paper,
				  const struct route_key *key)
{
	struct paper_sink *sink = soft_state_add(paper->node, &paper->sinks,
						 key);

	if (sink)
		sink->used_ms = node_now_ms(paper->node);
	return sink;
}

static void feedback_send(struct paper *paper, const struct route_key *key,
			  const struct neighbour *to, uint32_t activity,
			  uint8_t hop_limit)
{
	struct message_header header = { .kind = PAPER_FEEDBACK,
					 .hop_limit = hop_limit };
	struct message_writer writer;

	if (!to || !hop_limit)
		return;
	flow_message_begin(&paper->estimates, &writer, &header, key);
	message_add_number(&writer, PAPER_TLV_ACTIVITY, activity);
	node_send(paper->node, to, &writer);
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
	unsigned int every = paper->settings->feedback_packets;
	struct paper_sink *sink;

	estimates_renew_origin(&paper->estimates);
	if (!node_is_mesh_address(paper->node, &flow->key.source))
		return;
	sink = paper_sink_add(paper, &flow->key);
	if (!sink)
		return;
	sink->previous_hop = flow->previous_hop;
	sink_measure(paper, sink, flow);

	if (!every)
		return;
	sink->unanswered += flow->packets;
	for (unsigned int due = sink->unanswered / every;
	     due &&
	     token_bucket_take(&paper->feedback, paper->node, FEEDBACK_PER_S);
	     due--)
		feedback_send(paper, &sink->key, sink->previous_hop,
			      lround(sink->activity * ACTIVITY_SCALE),
			      ESTIMATE_MAX_HOPS);
	sink->unanswered %= every;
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

void paper_feedback_receive(struct paper *paper, const struct message *message)
{
	struct paper_entry *entry;
	struct route_key key;
	uint32_t activity;

	if (!flow_message_read_key(&paper->estimates, message, &key))
		return;
	if (!message_number(message, PAPER_TLV_ACTIVITY, &activity) ||
	    activity > ACTIVITY_SCALE) {
		node_count(paper->node, NODE_MALFORMED);
		return;
	}
	entry = table_find(&paper->entries, &key);
	if (!entry)
		return;
	entry->activity = attractor_follow(entry->activity,
					   (double)activity / ACTIVITY_SCALE,
					   paper->settings->activity_fall);
	feedback_send(paper, &key, entry->previous_hop, activity,
		      message->header.hop_limit - 1);
}
