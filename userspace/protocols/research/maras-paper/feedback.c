// SPDX-License-Identifier: GPL-2.0-only
/* Sends activity back along the data's path (sections 2.7.1 and 3.3). */
#include <math.h>

#include "protocols/research/maras-paper/paper.h"

#define ACTIVITY_SCALE 65535
#define FEEDBACK_PER_S 1000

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

/* Counts the packets that have arrived, and answers every nth. */
void paper_feedback_send(struct paper *paper, struct paper_sink *sink,
			 unsigned int packets)
{
	unsigned int every = paper->settings->feedback_packets;

	if (!every)
		return;
	sink->unanswered += packets;
	for (unsigned int due = sink->unanswered / every;
	     due &&
	     token_bucket_take(&paper->feedback, paper->node, FEEDBACK_PER_S);
	     due--)
		feedback_send(paper, &sink->key, sink->previous_hop,
			      lround(sink->activity * ACTIVITY_SCALE),
			      ESTIMATE_MAX_HOPS);
	sink->unanswered %= every;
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
