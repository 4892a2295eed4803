// SPDX-License-Identifier: GPL-2.0-only
/*
 * Measures one-way delay. A probe takes the data's path, and so waits in its
 * queues. Feedback returns along a shortest path with the time of arrival.
 * Relays keep no state for either.
 */
#include <math.h>

#include "protocols/research/explore/selector.h"

#define OWN_PROBES_PER_S 2000
#define OTHERS_PROBES_PER_S 10000
/* A probe's hop limit is twice the distance plus this, which ends any loop. */
#define PROBE_HOP_MARGIN 8

struct probe {
	struct message_header header;
	struct route_key key;
	uint32_t arrived_ms;
};

static void probe_send(struct selector *selector, const struct probe *probe,
		       const struct neighbour *to)
{
	struct message_writer writer;

	if (!to || !probe->header.hop_limit)
		return;
	flow_message_begin(&selector->estimates, &writer, &probe->header,
			   &probe->key);
	if (probe->header.kind == SELECTOR_FEEDBACK)
		message_add_number(&writer, SELECTOR_TLV_ARRIVED,
				   probe->arrived_ms);
	node_send(selector->node, to, &writer);
}

void probes_send(struct selector_entry *entry)
{
	struct selector *selector = entry->selector;
	const struct estimate *estimate = estimate_find(&selector->estimates,
							&entry->destination);
	uint32_t hops = 2 * estimate->dv.own.cost + PROBE_HOP_MARGIN;
	struct probe probe = {
		.header = { .kind = SELECTOR_PROBE,
			    .hop_limit = hops < UINT8_MAX ? hops : UINT8_MAX,
			    .has_sequence = true },
		.key = { entry->destination, *node_address(selector->node) },
	};
	struct candidate *candidate;

	entry_for_each_eligible(candidate, entry) {
		if ((!selector->policy->probes_all &&
		     candidate->neighbour != entry->next_hop) ||
		    !token_bucket_take(&selector->own_probes, selector->node,
				       OWN_PROBES_PER_S))
			continue;
		candidate->is_awaited = true;
		candidate->probe_id = ++selector->probe_id;
		probe.header.sequence = candidate->probe_id;
		probe_send(selector, &probe, candidate->neighbour);
	}
}

void probes_expire(struct selector_entry *entry)
{
	for (size_t i = 0; i < entry->candidates.count; i++) {
		struct candidate *candidate = &entry->candidates.of[i];

		if (!candidate->is_awaited)
			continue;
		candidate->is_awaited = false;
		entry->selector->policy->measured(entry, candidate, INFINITY);
	}
}

static void feedback_take(struct selector *selector,
			  const struct probe *feedback)
{
	struct selector_entry *entry = table_find(&selector->entries,
						  &feedback->key.destination);

	for (size_t i = 0; entry && i < entry->candidates.count; i++) {
		struct candidate *candidate = &entry->candidates.of[i];

		if (!candidate->is_awaited ||
		    candidate->probe_id != feedback->header.sequence)
			continue;
		candidate->is_awaited = false;
		selector->policy->measured(
			entry, candidate,
			one_way_delay_ms(&entry->delay, entry->period_start_ms,
					 feedback->arrived_ms,
					 node_now_ms(selector->node)));
		entry_install(entry);
	}
}

static void probe_forward(struct selector *selector, struct probe *probe)
{
	struct estimates *estimates = &selector->estimates;
	const struct route_key *key = &probe->key;
	const struct neighbour *to;

	probe->header.hop_limit--;
	if (probe->header.kind == SELECTOR_PROBE &&
	    node_is_self(selector->node, &key->destination)) {
		probe->header.kind = SELECTOR_FEEDBACK;
		probe->header.hop_limit = ESTIMATE_MAX_HOPS;
		probe->arrived_ms = node_now_ms(selector->node);
	}
	if (probe->header.kind == SELECTOR_PROBE)
		to = entry_next_hop(
			estimates, estimate_find(estimates, &key->destination));
	else
		to = entry_shortest(estimate_find(estimates, &key->source),
				    NULL);
	probe_send(selector, probe, to);
}

void probe_receive(struct selector *selector, const struct message *message)
{
	bool is_feedback = message->header.kind == SELECTOR_FEEDBACK;
	struct probe probe = { .header = message->header };

	if (!flow_message_read_key(&selector->estimates, message, &probe.key))
		return;
	if (is_feedback &&
	    !message_number(message, SELECTOR_TLV_ARRIVED, &probe.arrived_ms))
		node_count(selector->node, NODE_MALFORMED);
	else if (is_feedback && node_is_self(selector->node, &probe.key.source))
		feedback_take(selector, &probe);
	else if (token_bucket_take(&selector->others_probes, selector->node,
				   OTHERS_PROBES_PER_S))
		probe_forward(selector, &probe);
}
