// SPDX-License-Identifier: GPL-2.0-only
/* A model of maras.ko for the in-process network. */
#include <stdlib.h>

#include "support/model.h"

#define MAX_FAILURES 12
#define MAX_HELD 2048
#define HOLD_TICK_MS 500

struct route_key packet_key(const struct model_packet *packet)
{
	return (struct route_key){ network_address(packet->destination),
				   network_address(packet->source) };
}

struct neighbour_key model_neighbour_key(int number)
{
	return (struct neighbour_key){ network_address(number), 1 };
}

void forwarder_reset(struct model_host *host)
{
	table_clear(&host->neighbours);
	table_clear(&host->routes);
	table_init(&host->neighbours, sizeof(int),
		   sizeof(struct model_neighbour), SIZE_MAX);
	table_init(&host->routes, sizeof(struct route_key),
		   sizeof(struct model_route), SIZE_MAX);
	free(host->held);
	host->held = NULL;
	host->held_count = 0;
}

static struct model_route *route_lookup(struct model_host *host,
					struct route_key key)
{
	struct model_route *route = table_find(&host->routes, &key);

	key.source = (struct address){ 0 };
	return route ? route : table_find(&host->routes, &key);
}

static bool hop_is_usable(struct model_host *host, int number)
{
	struct model_neighbour *neighbour = table_find(&host->neighbours,
						       &number);

	return neighbour && !neighbour->failed;
}

static int route_draw(struct model_host *host, const struct model_route *route,
		      bool deflect)
{
	double total = 0;
	int hop = -1;

	for (size_t i = 0; route && i < route->count; i++) {
		double weight = deflect ? 1 : route->weights[i];

		if (!hop_is_usable(host, route->hops[i]))
			continue;
		total += weight;
		if (hop < 0 ||
		    prng_uniform(&host->network->prng) * total < weight)
			hop = route->hops[i];
	}
	return hop;
}

static void forwarder_tell(struct model_host *host, enum model_event_type type,
			   int64_t delay_ms, int peer,
			   const struct model_packet *packet)
{
	air_schedule(host->network, delay_ms,
		     (struct model_event){ .type = type,
					   .host = host->number,
					   .peer = peer,
					   .packet = *packet });
}

/* Whether no packet before that place waits for the same entry. */
static bool held_is_first(const struct model_host *host, size_t place)
{
	for (size_t i = 0; i < place; i++)
		if (host->held[i].source == host->held[place].source &&
		    host->held[i].destination == host->held[place].destination)
			return false;
	return true;
}

static void forwarder_hold(struct model_host *host, struct model_packet packet)
{
	if (host->held_count == MAX_HELD)
		return;
	packet.deadline_ms = host->network->now_ms +
			     host->network->forwarding.hold_ms;
	host->held = reallocarray(host->held, host->held_count + 1,
				  sizeof(packet));
	host->held[host->held_count] = packet;
	if (held_is_first(host, host->held_count++))
		forwarder_tell(host, EVENT_NO_ROUTE, 0, -1, &packet);
	if (!host->hold_ticks)
		forwarder_tell(host, EVENT_HOLD_TICK, HOLD_TICK_MS, -1,
			       &packet);
	host->hold_ticks = true;
}

/* Returns whether the route's table of classes has dealt with the packet. */
static bool forwarder_copy(struct model_host *host,
			   const struct model_route *route,
			   const struct model_packet *packet)
{
	unsigned int wanted = route->copies.of[packet->class], sent = 0;

	if (wanted == 1 || packet->failures)
		return false;
	host->network->totals.discarded += !wanted;
	if (!wanted || host->copied == packet->serial + 1)
		return true;
	for (size_t i = 0; i < route->count && sent < wanted; i++) {
		if (!hop_is_usable(host, route->hops[i]))
			continue;
		air_send_data(host, route->hops[i], packet);
		host->copied = packet->serial + 1;
		sent++;
	}
	return sent;
}

static bool forwarder_send(struct model_host *host,
			   const struct model_packet *packet)
{
	uint64_t mark = UINT64_C(1) << host->number % 64;
	struct model_packet sent = *packet;
	const struct model_route *route = route_lookup(host,
						       packet_key(packet));
	int hop;

	if (route && forwarder_copy(host, route, packet))
		return true;
	hop = route_draw(host, route,
			 host->network->forwarding.features &
					 MARAS_F_DEFLECT_LOOPS &&
				 packet->passed & mark);
	sent.passed |= mark;
	if (hop >= 0)
		air_send_data(host, hop, &sent);
	return hop >= 0;
}

/* Sends what it can of the held packets, and rejects those for @rejected. */
static void forwarder_sift(struct model_host *host,
			   const struct route_key *rejected)
{
	size_t kept = 0;

	for (size_t i = 0; i < host->held_count; i++) {
		struct model_packet packet = host->held[i];
		struct route_key key = packet_key(&packet);

		if (rejected && address_is_any(&rejected->source))
			key.source = rejected->source;
		if (packet.deadline_ms <= host->network->now_ms ||
		    (rejected && memcmp(&key, rejected, sizeof(key)) == 0))
			host->network->totals.rejected++;
		else if (!forwarder_send(host, &packet))
			host->held[kept++] = packet;
	}
	host->held_count = kept;
}

void forwarder_hold_tick(struct model_host *host)
{
	forwarder_sift(host, NULL);
	for (size_t i = 0; i < host->held_count; i++)
		if (held_is_first(host, i))
			forwarder_tell(host, EVENT_NO_ROUTE, 0, -1,
				       &host->held[i]);
	host->hold_ticks = host->held_count;
	if (host->hold_ticks)
		forwarder_tell(host, EVENT_HOLD_TICK, HOLD_TICK_MS, -1,
			       host->held);
}

static void forwarder_deliver(struct model_host *host, int from,
			      const struct model_packet *packet)
{
	struct network *network = host->network;

	if (table_find(&network->arrived, &packet->serial)) {
		network->totals.duplicates++;
		return;
	}
	table_add(&network->arrived, &packet->serial);
	network->totals.delivered++;
	network->totals.hops += packet->hops;
	network->totals.last_delivery_ms = network->now_ms;
	forwarder_tell(host, EVENT_FLOW, network->forwarding.flow_delay_ms,
		       from, packet);
}

/* @from is -1 for the host's own packet. */
void forwarder_input(struct model_host *host, int from,
		     struct model_packet packet)
{
	const struct forwarding *forwarding = &host->network->forwarding;
	struct model_route *route = route_lookup(host, packet_key(&packet));
	int64_t now_ms = host->network->now_ms;

	packet.hops += from >= 0;
	packet.failures = 0;
	if (packet.destination == host->number) {
		forwarder_deliver(host, from, &packet);
		return;
	}
	if (from >= 0 && !--packet.ttl)
		return;
	if (!forwarding->flow_sample_ms ||
	    (route &&
	     now_ms - route->sampled_ms >= forwarding->flow_sample_ms)) {
		forwarder_tell(host, EVENT_FLOW, forwarding->flow_delay_ms,
			       from, &packet);
		if (route)
			route->sampled_ms = now_ms;
	}
	if (!forwarder_send(host, &packet))
		forwarder_hold(host, packet);
}

void forwarder_report(struct model_host *host, const struct model_event *event)
{
	struct model_neighbour *neighbour = table_find(&host->neighbours,
						       &event->peer);
	struct neighbour_key key = model_neighbour_key(event->peer);
	bool salvage = host->network->forwarding.features & MARAS_F_SALVAGE;
	struct model_packet packet = event->packet;

	if (!neighbour)
		return;
	neighbour->frames.asked++;
	if (event->acknowledged) {
		neighbour->frames.acknowledged++;
		return;
	}
	neighbour->frames.failed++;
	neighbour->failed = salvage;
	if (salvage && packet.ttl && ++packet.failures < MAX_FAILURES &&
	    !forwarder_send(host, &packet))
		forwarder_hold(host, packet);
	node_tx_status(host->node, &key, &neighbour->frames);
}

static bool forwarder_set_neighbour(void *context,
				    const struct neighbour *neighbour)
{
	int number = network_node_number(&neighbour->address);
	struct model_host *host = context;
	struct model_neighbour *known = table_add(&host->neighbours, &number);

	known->failed = false;
	forwarder_sift(host, NULL);
	return true;
}

static void forwarder_delete_neighbour(void *context,
				       const struct neighbour *neighbour)
{
	int number = network_node_number(&neighbour->address);
	struct model_host *host = context;
	struct model_route *route;

	/* A protocol has promised to drop its routes by a lost neighbour. */
	table_for_each(route, &host->routes)
		for (size_t i = 0; i < route->count; i++)
			if (route->hops[i] == number)
				abort();
	table_remove(&host->neighbours, table_find(&host->neighbours, &number));
}

static void forwarder_poll_tx_status(void *context)
{
	struct model_host *host = context;
	struct model_neighbour *neighbour;

	table_for_each(neighbour, &host->neighbours) {
		struct neighbour_key key =
			model_neighbour_key(neighbour->number);

		node_tx_status(host->node, &key, &neighbour->frames);
	}
}

/* Spares and failed hops count too: any of them may come into use. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool cycle_from(struct model_host *host, const struct route_key *key)
{
	struct model_route *route = route_lookup(host, *key);
	struct network *network = host->network;
	bool found = false;

	if (host->visit == network->visit)
		return host->on_path;
	host->visit = network->visit;
	host->on_path = true;
	for (size_t i = 0; route && i < route->count && !found; i++)
		found = route->hops[i] < network->count &&
			cycle_from(&network->hosts[route->hops[i]], key);
	host->on_path = false;
	return found;
}

static void forwarder_set_route(void *context, const struct route_key *key,
				const struct next_hop *hops, size_t count,
				const struct copies *copies)
{
	struct model_host *host = context;
	struct model_route *route = table_add(&host->routes, key);
	struct network *network = host->network;

	route->count = count;
	if (copies)
		route->copies = *copies;
	else
		memset(&route->copies, 1, sizeof(route->copies));
	for (size_t i = 0; i < count; i++) {
		route->hops[i] =
			network_node_number(&hops[i].neighbour->address);
		route->weights[i] = (float)hops[i].weight;
	}
	network->visit++;
	if (network->watches_cycles && cycle_from(host, key))
		network->cycles++;
	forwarder_sift(host, NULL);
}

static void forwarder_delete_route(void *context, const struct route_key *key)
{
	struct model_host *host = context;
	struct model_route *route = table_find(&host->routes, key);

	if (route)
		table_remove(&host->routes, route);
}

static void forwarder_reject(void *context, const struct route_key *key)
{
	forwarder_sift(context, key);
}

static void forwarder_link_address(void *context, uint32_t ifindex,
				   uint8_t *address)
{
	const struct model_host *host = context;

	memcpy(address,
	       (uint8_t[]){ 2, 0, 0, 0, host->number >> 8, host->number },
	       LINK_ADDRESS_LENGTH);
}

static struct queue forwarder_queue(void *context)
{
	const struct model_host *host = context;

	return (struct queue){ host->queue_length, 100 };
}

const struct platform_ops forwarder_platform = {
	.send = air_send_control,
	.set_neighbour = forwarder_set_neighbour,
	.delete_neighbour = forwarder_delete_neighbour,
	.poll_tx_status = forwarder_poll_tx_status,
	.set_route = forwarder_set_route,
	.delete_route = forwarder_delete_route,
	.reject = forwarder_reject,
	.link_address = forwarder_link_address,
	.queue = forwarder_queue,
};
