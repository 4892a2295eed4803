// SPDX-License-Identifier: GPL-2.0-only
/*
 * A model of maras.ko for the in-process network. Each part names the file of
 * kmod/ that it follows. Packets have no size and no ports here, so there is no
 * fragmentation and no flow hash, and there is no multicast.
 */
#include "support/forwarder.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

/* A jiffy is a millisecond. */
#undef HZ
#define HZ 1000
#include "../../kmod/bounds.h"

/* What a full-sized packet takes of MARAS_HOLD_BYTES. */
#define PACKET_TRUESIZE 2304
#define DIGEST_SETS 256
#define DIGEST_WAYS 4

struct forwarder_event {
	STAILQ_ENTRY(forwarder_event) link;
	enum maras_command command;
	/* The neighbour that failed, or the flow's previous hop. */
	struct module_neighbour neighbour;
	struct flow_report flow;
};

struct hold_queue {
	TAILQ_ENTRY(hold_queue) link;
	struct route_key key;
	int64_t notified_ms;
	size_t count;
	struct held_packet {
		struct data_packet packet;
		int64_t deadline_ms;
	} packets[MARAS_HOLD_PACKETS];
};

struct digest_set {
	uint64_t index;
	struct digest {
		uint64_t id;
		int64_t expires_ms;
		uint8_t first_ttl;
	} ways[DIGEST_WAYS];
};

static int64_t now_ms(const struct forwarder *forwarder)
{
	return *forwarder->setup.now_ms;
}

static bool has(const struct forwarder *forwarder, enum maras_feature feature)
{
	return forwarder->setup.forwarding.features & feature;
}

static void tally(struct forwarder *forwarder, enum maras_counter counter)
{
	forwarder->setup.ops->count(forwarder->setup.context, counter);
}

static bool key_equal(const struct route_key *a, const struct route_key *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

static struct forwarder_event *event_add(struct forwarder *forwarder,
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

/* duplicate.c */

/* Returns the digest of an equal packet that passed lately, or stores this one. */
static const struct digest *digest_find_or_add(struct forwarder *forwarder,
					       const struct data_packet *packet,
					       bool with_ttl)
{
	uint64_t id = (uint64_t)packet->serial << 8 |
		      (with_ttl ? packet->ttl : 0);
	uint64_t index = prng_next(&(struct prng){ id }) % DIGEST_SETS;
	struct digest_set *set = table_add(&forwarder->digests, &index);
	struct digest *oldest = set->ways;

	for (struct digest *way = oldest; way < set->ways + DIGEST_WAYS;
	     way++) {
		if (way->id == id && way->expires_ms > now_ms(forwarder))
			return way;
		if (way->expires_ms < oldest->expires_ms)
			oldest = way;
	}
	*oldest = (struct digest){
		id,
		now_ms(forwarder) + forwarder->setup.forwarding.hold_ms + HZ,
		packet->ttl
	};
	return NULL;
}

static bool has_looped(struct forwarder *forwarder,
		       const struct data_packet *packet)
{
	const struct digest *known = digest_find_or_add(forwarder, packet,
							false);

	return known && packet->ttl < known->first_ttl;
}

/* flow.c */

static void flow_flush(struct forwarder *forwarder)
{
	STAILQ_CONCAT(&forwarder->events, &forwarder->batch);
	forwarder->batch_length = 0;
}

static void flow_account(struct forwarder *forwarder,
			 const struct neighbour_key *from,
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

static bool flow_take_sample(struct forwarder *forwarder,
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

/* txstatus.c */

static uint32_t tx_pending(const struct forwarder_neighbour *neighbour)
{
	return neighbour->shown.frames.asked - neighbour->completed;
}

static void tx_complete(struct forwarder_neighbour *neighbour, uint32_t seqno,
			int64_t now)
{
	if (neighbour->shown.frames.asked - seqno >= tx_pending(neighbour))
		return;
	neighbour->completed = seqno;
	neighbour->progress_ms = now;
}

static struct data_frame tx_request(struct forwarder *forwarder,
				    struct forwarder_neighbour *to,
				    const struct data_packet *packet)
{
	unsigned int limit = packet->has_socket ? MARAS_PENDING_MAX_LOCAL :
						  MARAS_PENDING_MAX;
	struct data_frame frame = { .to = to->shown.key, .packet = *packet };
	int64_t now = now_ms(forwarder);

	if (now - to->progress_ms > MARAS_PENDING_TIMEOUT)
		tx_complete(to, to->shown.frames.asked, now);
	if (!tx_pending(to))
		to->progress_ms = now;
	if (now - to->burst_start_ms >= MARAS_BURST_LENGTH) {
		to->burst = 0;
		to->burst_start_ms = now;
	}
	frame.wants_status = has(forwarder, MARAS_F_TX_STATUS) &&
			     tx_pending(to) < limit &&
			     to->burst < MARAS_BURST_MAX;
	to->burst += frame.wants_status;
	to->shown.frames.asked += frame.wants_status;
	frame.seqno = to->shown.frames.asked;
	return frame;
}

struct data_frame forwarder_control_frame(struct forwarder *forwarder,
					  const struct neighbour_key *to)
{
	static const struct data_packet control = {
		.failures = MARAS_MAX_FAILURES, .has_socket = true
	};
	struct forwarder_neighbour *neighbour =
		table_find(&forwarder->neighbours, to);

	return neighbour ? tx_request(forwarder, neighbour, &control) :
			   (struct data_frame){ .to = *to };
}

/* hold.c */

static void hold_notify(struct forwarder *forwarder, struct hold_queue *queue)
{
	queue->notified_ms = now_ms(forwarder);
	event_add(forwarder, MARAS_CMD_NO_ROUTE)->flow.key = queue->key;
}

static struct hold_queue *hold_find_or_add(struct forwarder *forwarder,
					   const struct route_key *key,
					   unsigned int limit)
{
	struct hold_queue *queue;

	TAILQ_FOREACH(queue, &forwarder->queues, link)
		if (key_equal(&queue->key, key))
			return queue;
	if (forwarder->queue_count >= limit)
		return NULL;
	queue = malloc(sizeof(*queue));
	queue->key = *key;
	queue->count = 0;
	TAILQ_INSERT_TAIL(&forwarder->queues, queue, link);
	if (!forwarder->queue_count++)
		forwarder->hold_tick_ms = now_ms(forwarder) + MARAS_HOLD_TICK;
	hold_notify(forwarder, queue);
	return queue;
}

static void hold_add(struct forwarder *forwarder,
		     const struct data_packet *packet, bool has_route)
{
	unsigned int share = has_route ? 1 : 2;
	struct hold_queue *queue = NULL;

	if (forwarder->held_count < MARAS_HOLD_BYTES / share / PACKET_TRUESIZE)
		queue = hold_find_or_add(forwarder, &packet->key,
					 MARAS_HOLD_QUEUES / share);
	if (!queue || queue->count == MARAS_HOLD_PACKETS) {
		tally(forwarder, MARAS_C_DROP_HOLD_FULL);
		return;
	}
	queue->packets[queue->count++] = (struct held_packet){
		*packet, now_ms(forwarder) + forwarder->setup.forwarding.hold_ms
	};
	forwarder->held_count++;
	tally(forwarder, MARAS_C_HELD);
}

/* Removes the oldest packets. Frees @queue, and returns false, if none is left. */
static bool hold_remove(struct forwarder *forwarder, struct hold_queue *queue,
			size_t count)
{
	forwarder->held_count -= count;
	queue->count -= count;
	memmove(queue->packets, queue->packets + count,
		queue->count * sizeof(*queue->packets));
	if (queue->count)
		return true;
	TAILQ_REMOVE(&forwarder->queues, queue, link);
	forwarder->queue_count--;
	free(queue);
	return false;
}

static bool hold_expire(struct forwarder *forwarder, struct hold_queue *queue,
			int64_t until_ms)
{
	size_t count = 0;

	for (; count < queue->count &&
	       queue->packets[count].deadline_ms <= until_ms;
	     count++)
		tally(forwarder, MARAS_C_DROP_NO_ROUTE);
	return hold_remove(forwarder, queue, count);
}

#define hold_for_each(queue, forwarder)                                       \
	for (struct hold_queue * (queue) = TAILQ_FIRST(&(forwarder)->queues), \
				 *next;                                       \
	     (queue) && (next = TAILQ_NEXT(queue, link), true);               \
	     (queue) = next)

void forwarder_reject(struct forwarder *forwarder, const struct route_key *key)
{
	hold_for_each(queue, forwarder)
		if (address_equal(&key->destination, &queue->key.destination) &&
		    (address_is_any(&key->source) ||
		     key_equal(key, &queue->key)))
			hold_expire(forwarder, queue, TIME_NEVER);
}

/* nexthop.c. A set of next hops is a bit for each. */

static uint32_t usable_hops(const struct forwarder_route *route)
{
	uint32_t hops = 0;

	for (size_t i = 0; route && i < route->count; i++)
		hops |= (uint32_t)!route->hops[i].neighbour->shown.failed << i;
	return hops;
}

static uint32_t draw_point(struct forwarder *forwarder,
			   const struct forwarder_route *route)
{
	uint32_t sent = 0, reversed = 0;

	if (!has(forwarder, MARAS_F_ROUND_ROBIN))
		return prng_next(forwarder->setup.prng);
	for (size_t i = 0; i < route->count; i++)
		sent += route->hops[i].packets;
	for (int bit = 0; bit < 32; bit++)
		reversed = reversed << 1 | (sent >> bit & 1);
	return reversed;
}

static uint32_t draw(struct forwarder *forwarder,
		     const struct forwarder_route *route,
		     const struct data_packet *packet)
{
	uint32_t usable = usable_hops(route), total = 0, point;
	uint32_t cumulative[ROUTE_MAX_HOPS];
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
		hold_add(forwarder, packet, route);
	for (; hops; hops &= hops - 1) {
		struct forwarder_hop *hop = &route->hops[__builtin_ctz(hops)];
		struct data_packet sent = *packet;
		struct data_frame frame;

		/* Every hop but the last gets a clone, which no socket owns. */
		if (hops & (hops - 1)) {
			sent.has_socket = false;
			tally(forwarder, MARAS_C_COPIED);
		}
		hop->packets++;
		frame = tx_request(forwarder, hop->neighbour, &sent);
		forwarder->setup.ops->transmit(forwarder->setup.context,
					       &frame);
	}
}

static void forward_held(struct forwarder *forwarder)
{
	hold_for_each(queue, forwarder) {
		struct forwarder_route *route = forwarder_lookup(forwarder,
								 queue->key);

		if (!usable_hops(route))
			continue;
		for (size_t i = 0; i < queue->count; i++)
			forward(forwarder, route, &queue->packets[i].packet);
		hold_remove(forwarder, queue, queue->count);
	}
}

/* salvage.c */

static void neighbour_fail(struct forwarder *forwarder,
			   struct forwarder_neighbour *neighbour)
{
	bool was_failed = neighbour->shown.failed;

	neighbour->shown.frames.failed++;
	neighbour->shown.failed = has(forwarder, MARAS_F_SALVAGE);
	if (neighbour->shown.failed == was_failed &&
	    now_ms(forwarder) - neighbour->notified_ms < MARAS_NOTIFY_INTERVAL)
		return;
	neighbour->notified_ms = now_ms(forwarder);
	event_add(forwarder, MARAS_CMD_FRAME_FAILED)->neighbour =
		neighbour->shown;
}

static void salvage(struct forwarder *forwarder,
		    const struct forwarder_neighbour *neighbour,
		    struct data_packet packet)
{
	if (!has(forwarder, MARAS_F_SALVAGE) ||
	    ++packet.failures == MARAS_MAX_FAILURES ||
	    neighbour->is_backlogged) {
		tally(forwarder, MARAS_C_DROP_FRAME_FAILED);
		return;
	}
	packet.has_socket = false;
	tally(forwarder, MARAS_C_SALVAGED);
	forward(forwarder, forwarder_lookup(forwarder, packet.key), &packet);
}

void forwarder_tx_status(struct forwarder *forwarder,
			 const struct data_frame *frame, bool acknowledged)
{
	struct forwarder_neighbour *neighbour =
		table_find(&forwarder->neighbours, &frame->to);

	if (!neighbour)
		return;
	tx_complete(neighbour, frame->seqno, now_ms(forwarder));
	if (acknowledged) {
		neighbour->shown.frames.acknowledged++;
		neighbour->is_backlogged = tx_pending(neighbour) >=
					   MARAS_BACKLOG;
		return;
	}
	neighbour_fail(forwarder, neighbour);
	if (frame->packet.failures < MARAS_MAX_FAILURES)
		salvage(forwarder, neighbour, frame->packet);
	neighbour->is_backlogged = false;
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
	if (from && !is_ours && !--packet.ttl)
		return;
	if (from && has(forwarder, MARAS_F_DROP_DUPLICATES) &&
	    digest_find_or_add(forwarder, &packet, !is_ours)) {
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
		known->burst_start_ms = now_ms(forwarder);
		known->notified_ms = now_ms(forwarder) - MARAS_NOTIFY_INTERVAL;
	}
	known->shown.failed = false;
	forward_held(forwarder);
	return true;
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
	forward_held(forwarder);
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

static void hold_tick(struct forwarder *forwarder)
{
	int64_t now = now_ms(forwarder);

	forward_held(forwarder);
	hold_for_each(queue, forwarder)
		if (hold_expire(forwarder, queue, now) &&
		    now - queue->notified_ms >= MARAS_HOLD_RENOTIFY)
			hold_notify(forwarder, queue);
	forwarder->hold_tick_ms = forwarder->queue_count ?
					  now + MARAS_HOLD_TICK :
					  TIME_NEVER;
}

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
	return MIN(forwarder->hold_tick_ms, forwarder->flush_ms);
}

struct forwarder *forwarder_create(const struct forwarder_setup *setup)
{
	struct forwarder *forwarder = calloc(1, sizeof(*forwarder));

	forwarder->setup = *setup;
	table_init(&forwarder->neighbours, sizeof(struct neighbour_key),
		   sizeof(struct forwarder_neighbour), MARAS_MAX_NEIGHBOURS);
	table_init(&forwarder->routes, sizeof(struct route_key),
		   sizeof(struct forwarder_route), MARAS_MAX_ROUTES);
	table_init(&forwarder->digests, sizeof(uint64_t),
		   sizeof(struct digest_set), DIGEST_SETS);
	TAILQ_INIT(&forwarder->queues);
	STAILQ_INIT(&forwarder->events);
	STAILQ_INIT(&forwarder->batch);
	forwarder->hold_tick_ms = TIME_NEVER;
	forwarder->flush_ms = TIME_NEVER;
	return forwarder;
}

void forwarder_destroy(struct forwarder *forwarder)
{
	if (!forwarder)
		return;
	hold_for_each(queue, forwarder)
		free(queue);
	flow_flush(forwarder);
	events_read(forwarder, NULL, NULL);
	table_clear(&forwarder->neighbours);
	table_clear(&forwarder->routes);
	table_clear(&forwarder->digests);
	free(forwarder);
}
