// SPDX-License-Identifier: GPL-2.0-only
/*
 * A probe takes the data's path, and so waits in its queues. Feedback returns
 * by a shortest path with the time of arrival. Relays keep no state for either.
 */
#include <math.h>

#include "protocols/research/explore/selector.h"

#define OWN_PROBES_PER_S 2000
#define OTHERS_PROBES_PER_S 10000
/* A probe in a loop goes round until this is spent. */
#define PROBE_SPARE_HOPS 8

struct probe {
	struct message_header header;
	struct route_key key;
	uint32_t arrived_ms;
};

static void probe_send(struct chooser *chooser, const struct probe *probe,
		       const struct neighbour *to)
{
	struct message_writer writer;

	if (!to || !probe->header.hop_limit)
		return;
	flow_message_begin(&chooser->estimates, &writer, &probe->header,
			   &probe->key);
	if (probe->header.kind == CHOOSER_FEEDBACK)
		message_add_number(&writer, CHOOSER_TLV_ARRIVED,
				   probe->arrived_ms);
	node_send(chooser->node, to, &writer);
}

void probes_send(struct choice *choice)
{
	struct chooser *chooser = choice->chooser;
	const struct estimate *estimate = estimate_find(&chooser->estimates,
							&choice->destination);
	uint32_t hops = 2 * estimate->dv.own.cost + PROBE_SPARE_HOPS;
	struct probe probe = {
		.header = { .kind = CHOOSER_PROBE,
			    .hop_limit = hops < UINT8_MAX ? hops : UINT8_MAX,
			    .has_sequence = true },
		.key = { choice->destination, *node_address(chooser->node) },
	};
	struct option *option;

	choice_for_each_open(option, choice) {
		if ((!chooser->policy->probes_all &&
		     option->neighbour != choice->next_hop) ||
		    !token_bucket_take(&chooser->own_probes, chooser->node,
				       OWN_PROBES_PER_S))
			continue;
		option->is_awaited = true;
		option->ticket = ++chooser->ticket;
		probe.header.sequence = option->ticket;
		probe_send(chooser, &probe, option->neighbour);
	}
}

void probes_expire(struct choice *choice)
{
	for (size_t i = 0; i < choice->count; i++) {
		struct option *option = &choice->options[i];

		if (!option->is_awaited)
			continue;
		option->is_awaited = false;
		choice->chooser->policy->measured(choice, option, INFINITY);
	}
}

static void feedback_take(struct chooser *chooser, const struct probe *feedback)
{
	struct choice *choice = table_find(&chooser->choices,
					   &feedback->key.destination);

	for (size_t i = 0; choice && i < choice->count; i++) {
		struct option *option = &choice->options[i];

		if (!option->is_awaited ||
		    option->ticket != feedback->header.sequence)
			continue;
		option->is_awaited = false;
		chooser->policy->measured(
			choice, option,
			one_way_delay_ms(&choice->delay, choice->looked_ms,
					 feedback->arrived_ms,
					 node_now_ms(chooser->node)));
		choice_install(choice);
	}
}

static void probe_pass_on(struct chooser *chooser, struct probe *probe)
{
	const struct estimates *estimates = &chooser->estimates;
	const struct route_key *key = &probe->key;
	const struct neighbour *to;

	probe->header.hop_limit--;
	if (probe->header.kind == CHOOSER_PROBE &&
	    node_is_self(chooser->node, &key->destination)) {
		probe->header.kind = CHOOSER_FEEDBACK;
		probe->header.hop_limit = ESTIMATE_MAX_HOPS;
		probe->arrived_ms = node_now_ms(chooser->node);
	}
	if (probe->header.kind == CHOOSER_PROBE)
		to = choice_next_hop(chooser, estimate_find(estimates,
							    &key->destination));
	else
		to = choice_shortest(estimate_find(estimates, &key->source),
				     NULL);
	probe_send(chooser, probe, to);
}

void probe_receive(struct chooser *chooser, const struct message *message)
{
	bool is_feedback = message->header.kind == CHOOSER_FEEDBACK;
	struct probe probe = { .header = message->header };

	if (!flow_message_read_key(&chooser->estimates, message, &probe.key))
		return;
	if (is_feedback &&
	    !message_number(message, CHOOSER_TLV_ARRIVED, &probe.arrived_ms))
		node_count(chooser->node, NODE_MALFORMED);
	else if (is_feedback && node_is_self(chooser->node, &probe.key.source))
		feedback_take(chooser, &probe);
	else if (token_bucket_take(&chooser->others_probes, chooser->node,
				   OTHERS_PROBES_PER_S))
		probe_pass_on(chooser, &probe);
}
