// SPDX-License-Identifier: GPL-2.0-only
/* The model of kmod/flow.c: the batches in which the daemon learns of flows. */
#include "support/forwarder/internal.h"

void flow_flush(struct forwarder *forwarder)
{
	STAILQ_CONCAT(&forwarder->events, &forwarder->batch);
	forwarder->batch_length = 0;
}

void flow_account(struct forwarder *forwarder, const struct neighbour_key *from,
		  const struct data_packet *packet)
{
	struct forwarder_event *record, *latest = NULL;
	struct neighbour_key previous = { 0 };

	if (from && table_find(&forwarder->neighbours, from))
		previous = *from;
	STAILQ_FOREACH(record, &forwarder->batch, link)
		if (key_equal(&record->flow.key, &packet->key))
			latest = record;
	if (latest && latest->flow.ttl == packet->ttl &&
	    memcmp(&latest->neighbour.key, &previous, sizeof(previous)) == 0) {
		latest->flow.packets++;
		latest->flow.class = MAX(latest->flow.class, packet->class);
		return;
	}
	if (forwarder->batch_length == MARAS_FLOW_BATCH_SIZE) {
		if (forwarder->early_flushes == MARAS_FLOW_EARLY_FLUSHES) {
			tally(forwarder, MARAS_C_EVENTS_LOST);
			return;
		}
		forwarder->early_flushes++;
		flow_flush(forwarder);
	}
	record = event_add(forwarder, MARAS_CMD_FLOWS);
	record->neighbour.key = previous;
	record->flow = (struct flow_report){ packet->key, NULL, 1, packet->ttl,
					     packet->class };
	forwarder->batch_length++;
	if (forwarder->flush_ms == TIME_NEVER)
		forwarder->flush_ms = now_ms(forwarder) +
				      forwarder->setup.forwarding.flow_delay_ms;
}

bool flow_take_sample(struct forwarder *forwarder,
		      struct forwarder_route *route)
{
	unsigned int interval_ms = forwarder->setup.forwarding.flow_sample_ms;

	if (!interval_ms)
		return true;
	if (!route || now_ms(forwarder) - route->sampled_ms < interval_ms ||
	    (forwarder->early_flushes >= MARAS_FLOW_SAMPLE_FLUSHES &&
	     forwarder->batch_length == MARAS_FLOW_BATCH_SIZE))
		return false;
	route->sampled_ms = now_ms(forwarder);
	return true;
}
