// SPDX-License-Identifier: GPL-2.0-only
/*
 * Works out how many hops a packet has travelled from its TTL. The initial TTL
 * is taken to be 64, 128 or 255. A source that sees any other tells the
 * destination, once in each update interval.
 */
#include <stdlib.h>

#include "protocols/research/maras-paper/paper.h"

static bool ttl_is_usual(unsigned int ttl)
{
	return ttl == 64 || ttl == 128 || ttl == 255;
}

static bool ttl_set_has(const struct ttl_set *set, unsigned int ttl)
{
	return set->bits[ttl / 8] & 1 << ttl % 8;
}

static void ttl_set_add(struct ttl_set *set, unsigned int ttl)
{
	set->bits[ttl / 8] |= 1 << ttl % 8;
}

static void ttl_set_merge(struct ttl_set *set, const uint8_t *bits)
{
	for (size_t i = 0; i < sizeof(set->bits); i++)
		set->bits[i] |= bits[i];
}

/* Takes the likeliest next hop, so as to count the hops that data takes. */
static bool ttls_send(struct paper *paper, struct paper_entry *entry,
		      const uint8_t *bits, unsigned int hop_count)
{
	struct message_header header = {
		.kind = PAPER_TTLS,
		.hop_limit = ESTIMATE_MAX_HOPS - hop_count,
		.has_hop_count = true,
		.hop_count = hop_count,
	};
	struct next_hop hops[ROUTE_MAX_HOPS];
	size_t count = paper_entry_hops(paper, entry, hops), best = 0;
	struct message_writer writer;

	if (!count || hop_count >= ESTIMATE_MAX_HOPS)
		return false;
	for (size_t i = 1; i < count; i++)
		if (hops[i].weight > hops[best].weight)
			best = i;
	flow_message_begin(&paper->estimates, &writer, &header, &entry->key);
	message_add(&writer, PAPER_TLV_TTLS, bits, sizeof(struct ttl_set));
	node_send(paper->node, hops[best].neighbour, &writer);
	return true;
}

void paper_ttl_sent(struct paper *paper, struct paper_entry *entry, uint8_t ttl)
{
	struct ttl_set recent = entry->last_ttls;

	if (ttl_is_usual(ttl) || ttl_set_has(&entry->ttls, ttl))
		return;
	ttl_set_merge(&recent, entry->ttls.bits);
	ttl_set_add(&recent, ttl);
	if (ttls_send(paper, entry, recent.bits, 0))
		ttl_set_add(&entry->ttls, ttl);
}

static void sink_take_ttls(struct paper_sink *sink, const uint8_t *bits,
			   unsigned int hops)
{
	struct ttl_set known = sink->ttls;

	/* Earlier packets were counted from a wrong initial TTL. */
	ttl_set_merge(&known, bits);
	if (memcmp(&known, &sink->ttls, sizeof(known)) != 0)
		memset(sink->arrived_ms, 0, sizeof(sink->arrived_ms));
	memcpy(sink->ttls.bits, bits, sizeof(sink->ttls.bits));
	sink->hops = hops;
}

void paper_ttls_receive(struct paper *paper, const struct message *message)
{
	unsigned int hops = message->header.hop_count + 1;
	struct paper_entry *entry;
	struct paper_sink *sink;
	struct route_key key;
	struct span bits;

	if (!flow_message_read_key(&paper->estimates, message, &key))
		return;
	if (!message_find(message, PAPER_TLV_TTLS, &bits) ||
	    bits.length != sizeof(struct ttl_set) || hops > ESTIMATE_MAX_HOPS) {
		node_count(paper->node, NODE_MALFORMED);
		return;
	}
	entry = table_find(&paper->entries, &key);
	if (entry)
		ttls_send(paper, entry, bits.bytes, hops);
	sink = table_find(&paper->sinks, &key);
	if (sink) {
		sink_take_ttls(sink, bits.bytes, hops);
		sink->ttls_ms = node_now_ms(paper->node);
	}
}

/* Of the possible hop counts, returns the nearest to the last packet's, or 0. */
unsigned int paper_hops_travelled(const struct paper_sink *sink, uint8_t ttl)
{
	int best = 0, last = (int)sink->hops;

	for (int hops = 1; hops <= ESTIMATE_MAX_HOPS; hops++) {
		int start = ttl + hops - 1;

		if (start > UINT8_MAX ||
		    (!ttl_is_usual(start) && !ttl_set_has(&sink->ttls, start)))
			continue;
		if (!best || abs(hops - last) < abs(best - last))
			best = hops;
	}
	return best;
}
