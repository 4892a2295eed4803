// SPDX-License-Identifier: GPL-2.0-only
/*
 * A model of maras.ko for the in-process network. Each part names the file of
 * kmod/ that it follows. Packets have no size and no ports here, so there is no
 * fragmentation and no flow hash or flowlet, and there is no multicast.
 */
#include <math.h>
#include <stdlib.h>

#include "support/forwarder/internal.h"

struct forwarder_event *event_add(struct forwarder *forwarder,
				  enum maras_command command)
{
	struct forwarder_event *event = calloc(1, sizeof(*event));

	event->command = command;
	if (command == MARAS_CMD_FLOWS)
		STAILQ_INSERT_TAIL(&forwarder->batch, event, link);
	else
		STAILQ_INSERT_TAIL(&forwarder->events, event, link);
	return event;
}

void forwarder_notify(struct forwarder *forwarder,
		      const struct forwarder_neighbour *neighbour)
{
	event_add(forwarder, MARAS_CMD_FRAME_FAILED)->neighbour =
		neighbour->shown;
}

/* traffic.c */

struct traffic *forwarder_traffic(struct forwarder *forwarder,
				  const struct data_packet *packet,
				  const struct neighbour_key *neighbour)
{
	struct forwarder_traffic key = { .destination = packet->key.destination,
					 .neighbour = *neighbour };
	struct forwarder_traffic *traffic = table_add(&forwarder->traffic,
						      &key);

	return &traffic->counters;
}

/* nexthop.c. A set of next hops is a bit for each. */

uint32_t usable_hops(const struct forwarder_route *route)
{
	uint32_t hops = 0;

	for (size_t i = 0; route && i < route->count; i++)
		hops |= (uint32_t)!route->hops[i].neighbour->shown.failed << i;
	return hops;
}

/* For a packet that has failed before. */
static uint32_t trusted_hops(const struct forwarder_route *route)
{
	uint32_t hops = 0;

	for (size_t i = 0; i < route->count; i++)
		if (route->hops[i].neighbour->state == MARAS_LINK_REACHABLE)
			hops |= 1U << i;
	return hops ?: usable_hops(route);
}

static uint32_t draw_point(struct forwarder *forwarder,
			   struct forwarder_route *route)
{
	uint32_t turn, reversed = 0;

	if (!has(forwarder, MARAS_F_ROUND_ROBIN))
		return prng_next(forwarder->setup.prng);
	turn = route->turn++;
	for (int bit = 0; bit < 32; bit++)
		reversed = reversed << 1 | (turn >> bit & 1);
	return reversed;
}

static uint32_t draw(struct forwarder *forwarder, struct forwarder_route *route,
		     const struct data_packet *packet)
{
	uint32_t usable = packet->failures ? trusted_hops(route) :
					     usable_hops(route);
	uint32_t cumulative[ROUTE_MAX_HOPS], total = 0, point;
	bool deflect = has(forwarder, MARAS_F_DEFLECT_LOOPS) &&
		       has_looped(forwarder, packet);
	size_t hop;

	if (deflect)
		tally(forwarder, MARAS_C_DEFLECTED);
	for (hop = 0; hop < route->count; hop++) {
		if (usable >> hop & 1)
			total += deflect ? 1 : route->hops[hop].weight;
		cumulative[hop] = total;
	}
	if (!total || route->count == 1)
		return usable & -usable;
	point = (uint64_t)draw_point(forwarder, route) * total >> 32;
	while (hop && point < cumulative[hop - 1])
		hop--;
	return 1U << hop;
}

/* The first @count usable hops, or none if there are fewer than two. */
static uint32_t replicate(const struct forwarder_route *route, int count)
{
	uint32_t left = usable_hops(route), hops = 0;

	for (; left && (count == MARAS_REPLICAS_ALL ||
			__builtin_popcount(hops) < count);
	     left &= left - 1)
		hops |= left & -left;
	return __builtin_popcount(hops) > 1 ? hops : 0;
}

/* forward.c */

struct forwarder_route *forwarder_lookup(const struct forwarder *forwarder,
					 struct route_key key)
{
	struct forwarder_route *route = table_find(&forwarder->routes, &key);

	key.source = (struct address){ 0 };
	return route ?: table_find(&forwarder->routes, &key);
}

static void forward(struct forwarder *forwarder, struct forwarder_route *route,
		    const struct data_packet *packet)
{
	int count = route && !packet->failures ?
			    route->copies.of[packet->class] :
			    1;
	uint32_t hops = 0;

	if (!count) {
		tally(forwarder, MARAS_C_DROP_CLASS);
		return;
	}
	if (route)
		hops = replicate(route, count) ?:
						 draw(forwarder, route, packet);
	if (!hops)
		hold_add(forwarder, packet, route || packet->failures);
	for (; hops; hops &= hops - 1) {
		struct forwarder_hop *hop = &route->hops[__builtin_ctz(hops)];
		struct data_packet sent = *packet;

		/* Every hop but the last gets a clone, which no socket owns. */
		if (hops & (hops - 1)) {
			sent.has_socket = false;
			tally(forwarder, MARAS_C_COPIED);
		}
		hop->packets++;
		watchdog_transmit(forwarder, hop->neighbour, &sent);
	}
}

void forwarder_forward(struct forwarder *forwarder,
		       const struct data_packet *packet)
{
	forward(forwarder, forwarder_lookup(forwarder, packet->key), packet);
}

/* hook.c */

void forwarder_input(struct forwarder *forwarder,
		     const struct neighbour_key *from,
		     struct data_packet packet)
{
	struct forwarder_route *route = forwarder_lookup(forwarder, packet.key);
	bool is_ours = address_equal(&packet.key.destination,
				     &forwarder->setup.address);

	packet.failures = 0;
	packet.has_socket = !from;
	if (from)
		forwarder_traffic(forwarder, &packet, from)->received++;
	if (from && !is_ours &&
	    (!--packet.ttl ||
	     (forwarder->firewall_drops &&
	      prng_uniform(forwarder->setup.prng) < forwarder->firewall_drops)))
		return;
	if (from)
		forwarder_traffic(forwarder, &packet, from)->forwarded++;
	if (from && has(forwarder, MARAS_F_DROP_DUPLICATES) &&
	    is_duplicate(forwarder, &packet, !is_ours)) {
		tally(forwarder, MARAS_C_DROP_DUPLICATE);
		return;
	}
	if (is_ours ? !!from : flow_take_sample(forwarder, route))
		flow_account(forwarder, from, &packet);
	if (is_ours)
		forwarder->setup.ops->deliver(forwarder->setup.context,
					      &packet);
	else
		forward(forwarder, route, &packet);
}

/* netlink.c. A struct neighbour begins with its key. */

bool forwarder_set_neighbour(struct forwarder *forwarder,
			     const struct neighbour *neighbour)
{
	struct forwarder_neighbour *known = table_find(&forwarder->neighbours,
						       neighbour);

	if (!known) {
		known = table_add(&forwarder->neighbours, neighbour);
		if (!known)
			return false;
		watchdog_start(forwarder, known);
	}
	if (!has(forwarder, MARAS_F_RESEND))
		watchdog_verdict(forwarder, known, MARAS_LINK_REACHABLE);
	hold_release(forwarder);
	return true;
}

void forwarder_set_link_state(struct forwarder *forwarder,
			      const struct neighbour *neighbour,
			      enum maras_link_state state)
{
	struct forwarder_neighbour *known = table_find(&forwarder->neighbours,
						       neighbour);

	if (has(forwarder, MARAS_F_RESEND) || state != MARAS_LINK_FAILED)
		watchdog_verdict(forwarder, known, state);
	hold_release(forwarder);
}

static const struct forwarder_hop *route_find_hop(
	const struct forwarder_route *route,
	const struct forwarder_neighbour *neighbour)
{
	for (size_t i = 0; route && i < route->count; i++)
		if (route->hops[i].neighbour == neighbour)
			return &route->hops[i];
	return NULL;
}

void forwarder_delete_neighbour(struct forwarder *forwarder,
				const struct neighbour *neighbour)
{
	struct forwarder_neighbour *known = table_find(&forwarder->neighbours,
						       neighbour);
	struct forwarder_route *route;

	table_for_each(route, &forwarder->routes)
		if (route_find_hop(route, known))
			abort();
	watchdog_stop(known);
	table_remove(&forwarder->neighbours, known);
}

bool forwarder_set_route(struct forwarder *forwarder,
			 const struct route_key *key,
			 const struct next_hop *hops, size_t count,
			 const struct copies *copies)
{
	struct forwarder_route *old = table_find(&forwarder->routes, key);
	struct forwarder_route new = { .key = *key, .count = count };
	double sum = 0;

	new.turn = old ? old->turn : 0;
	new.sampled_ms = old ? old->sampled_ms :
			       now_ms(forwarder) - MARAS_MAX_DELAY_MS;
	memset(&new.copies, 1, sizeof(new.copies));
	if (copies)
		new.copies = *copies;
	for (size_t i = 0; i < count; i++)
		sum += hops[i].weight;
	for (size_t i = 0; i < count; i++) {
		struct forwarder_hop *hop = &new.hops[i];
		const struct forwarder_hop *before;

		hop->neighbour = table_find(&forwarder->neighbours,
					    hops[i].neighbour);
		if (!hop->neighbour)
			return false;
		if (sum > 0)
			hop->weight =
				lround(hops[i].weight / sum * MARAS_MAX_WEIGHT);
		before = route_find_hop(old, hop->neighbour);
		hop->packets = before ? before->packets : 0;
	}
	old = table_add(&forwarder->routes, key);
	if (!old)
		return false;
	*old = new;
	hold_release(forwarder);
	return true;
}

void forwarder_delete_route(struct forwarder *forwarder,
			    const struct route_key *key)
{
	struct forwarder_route *route = table_find(&forwarder->routes, key);

	if (route)
		table_remove(&forwarder->routes, route);
}

/* Timers and events */

static void events_read(struct forwarder *forwarder,
			const struct module_listener *listener, void *context)
{
	struct forwarder_event *event;

	while ((event = STAILQ_FIRST(&forwarder->events))) {
		STAILQ_REMOVE_HEAD(&forwarder->events, link);
		if (listener && event->command == MARAS_CMD_NO_ROUTE)
			listener->no_route(context, &event->flow.key);
		else if (listener && event->command == MARAS_CMD_FLOWS)
			listener->flow(context, &event->neighbour.key,
				       &event->flow);
		else if (listener)
			listener->frame_failed(context, &event->neighbour);
		free(event);
	}
}

void forwarder_run(struct forwarder *forwarder,
		   const struct module_listener *listener, void *context)
{
	if (forwarder->watchdog_ms <= now_ms(forwarder))
		watchdog_run(forwarder);
	if (forwarder->hold_tick_ms <= now_ms(forwarder))
		hold_tick(forwarder);
	if (forwarder->flush_ms <= now_ms(forwarder)) {
		forwarder->flush_ms = TIME_NEVER;
		forwarder->early_flushes = 0;
		flow_flush(forwarder);
	}
	events_read(forwarder, listener, context);
}

int64_t forwarder_next_ms(const struct forwarder *forwarder)
{
	if (!STAILQ_EMPTY(&forwarder->events))
		return now_ms(forwarder);
	return MIN(forwarder->watchdog_ms,
		   MIN(forwarder->hold_tick_ms, forwarder->flush_ms));
}

struct forwarder *forwarder_create(const struct forwarder_setup *setup)
{
	struct forwarder *forwarder = calloc(1, sizeof(*forwarder));

	forwarder->setup = *setup;
	table_init(&forwarder->neighbours, sizeof(struct neighbour_key),
		   sizeof(struct forwarder_neighbour), MARAS_MAX_NEIGHBOURS);
	table_init(&forwarder->routes, sizeof(struct route_key),
		   sizeof(struct forwarder_route), MARAS_MAX_ROUTES);
	digests_init(forwarder);
	table_init(&forwarder->traffic,
		   offsetof(struct forwarder_traffic, counters),
		   sizeof(struct forwarder_traffic), SIZE_MAX);
	TAILQ_INIT(&forwarder->queues);
	STAILQ_INIT(&forwarder->events);
	STAILQ_INIT(&forwarder->batch);
	forwarder->hold_tick_ms = TIME_NEVER;
	forwarder->flush_ms = TIME_NEVER;
	forwarder->watchdog_ms = TIME_NEVER;
	return forwarder;
}

void forwarder_destroy(struct forwarder *forwarder)
{
	struct forwarder_neighbour *neighbour;

	if (!forwarder)
		return;
	hold_destroy(forwarder);
	table_for_each(neighbour, &forwarder->neighbours)
		watchdog_stop(neighbour);
	flow_flush(forwarder);
	events_read(forwarder, NULL, NULL);
	table_clear(&forwarder->neighbours);
	table_clear(&forwarder->routes);
	table_clear(&forwarder->digests);
	table_clear(&forwarder->traffic);
	free(forwarder);
}
