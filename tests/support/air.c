// SPDX-License-Identifier: GPL-2.0-only
/* The events of the in-process network, and the frames that cause them. */
#include <stdlib.h>

#include "support/model.h"

#define TRIES 7
#define TRY_MS 2

static bool event_is_before(const struct model_event *a,
			    const struct model_event *b)
{
	return a->due_ms != b->due_ms ? a->due_ms < b->due_ms :
					a->order < b->order;
}

void air_schedule(struct network *network, int64_t delay_ms,
		  struct model_event event)
{
	size_t place = network->event_count++;

	if (place == network->event_capacity) {
		network->event_capacity = 2 * place + 16;
		network->events = reallocarray(network->events,
					       network->event_capacity,
					       sizeof(event));
	}
	event.due_ms = network->now_ms + delay_ms;
	event.order = network->event_order++;
	while (place &&
	       event_is_before(&event, &network->events[(place - 1) / 2])) {
		network->events[place] = network->events[(place - 1) / 2];
		place = (place - 1) / 2;
	}
	network->events[place] = event;
}

bool air_next(struct network *network, int64_t until_ms,
	      struct model_event *event)
{
	struct model_event *heap = network->events, last;
	size_t place = 0, child;

	if (!network->event_count || heap[0].due_ms > until_ms)
		return false;
	*event = heap[0];
	last = heap[--network->event_count];
	while ((child = 2 * place + 1) < network->event_count) {
		if (child + 1 < network->event_count &&
		    event_is_before(&heap[child + 1], &heap[child]))
			child++;
		if (!event_is_before(&heap[child], &last))
			break;
		heap[place] = heap[child];
		place = child;
	}
	heap[place] = last;
	return true;
}

static bool chance(struct network *network, double probability)
{
	return prng_uniform(&network->prng) < probability;
}

static bool frame_crosses(struct network *network, int from, int to)
{
	struct model_link *link = table_find(&network->hosts[from].links, &to);

	return link && !network->hosts[from].failed &&
	       !network->hosts[to].failed && chance(network, link->quality);
}

/* Returns how long the frame took to arrive, or 0 if it never did. */
static int air_unicast(struct model_host *host, int to,
		       const struct model_packet *packet)
{
	struct model_event report = { .type = EVENT_REPORT,
				      .host = host->number,
				      .peer = to,
				      .packet = *packet };
	const struct model_link *link = table_find(&host->links, &to);
	struct network *network = host->network;
	int arrival_ms = 0, spent_ms = 0;

	while (!report.acknowledged && spent_ms < TRIES * TRY_MS) {
		spent_ms += TRY_MS;
		if (!frame_crosses(network, host->number, to))
			continue;
		if (!arrival_ms)
			arrival_ms = spent_ms + link->delay_ms;
		report.acknowledged = frame_crosses(network, to, host->number);
	}
	report.acknowledged |= network->fakes_acks;
	if (network->forwarding.features & MARAS_F_TX_STATUS)
		air_schedule(network, spent_ms, report);
	return arrival_ms;
}

void air_send_data(struct model_host *host, int to,
		   const struct model_packet *packet)
{
	int arrival_ms = air_unicast(host, to, packet);

	if (arrival_ms)
		air_schedule(host->network, arrival_ms,
			     (struct model_event){ .type = EVENT_DATA,
						   .host = to,
						   .peer = host->number,
						   .packet = *packet });
}

static void air_deliver_control(struct model_host *host, int to, int delay_ms,
				const struct datagram *datagram)
{
	struct network *network = host->network;
	const struct network_impairment *impairment = &network->impairment;
	int copies = chance(network, impairment->repeat) ? 2 : 1;

	if (chance(network, impairment->loss))
		return;
	while (copies--) {
		struct model_event event = { .type = EVENT_CONTROL,
					     .host = to,
					     .peer = host->number,
					     .datagram = *datagram };
		uint32_t late_ms = chance(network, impairment->late) ?
					   prng_below(&network->prng,
						      impairment->late_ms) :
					   0;

		event.datagram.bytes = memcpy(malloc(datagram->length),
					      datagram->bytes,
					      datagram->length);
		air_schedule(network, (int64_t)delay_ms + late_ms, event);
	}
}

bool air_send_control(void *context, const struct neighbour *to,
		      const struct datagram *datagram)
{
	int number = to ? network_node_number(&to->address) : -1;
	struct model_host *host = context;
	struct network *network = host->network;
	struct model_link *link;
	int arrival_ms;

	network->totals.control_packets++;
	network->totals.control_bytes += datagram->length;
	if (network->tap)
		network->tap(network->tap_context, host->number, number,
			     datagram);
	if (to) {
		arrival_ms = air_unicast(host, number,
					 &(struct model_packet){ 0 });
		if (arrival_ms)
			air_deliver_control(host, number, arrival_ms, datagram);
		return true;
	}
	table_for_each(link, &host->links)
		if (frame_crosses(network, host->number, link->to))
			air_deliver_control(host, link->to,
					    TRY_MS + link->delay_ms, datagram);
	return true;
}
