// SPDX-License-Identifier: GPL-2.0-only
/* The model of kmod/hold.c: packets that wait for a route. */
#include <stdlib.h>

#include "support/forwarder/internal.h"

struct hold_queue {
	TAILQ_ENTRY(hold_queue) link;
	struct route_key key;
	int64_t notified_ms;
	bool is_established;
	size_t count;
	struct held_packet {
		struct data_packet packet;
		int64_t deadline_ms;
	} * packets;
};

static void hold_notify(struct forwarder *forwarder, struct hold_queue *queue)
{
	queue->notified_ms = now_ms(forwarder);
	event_add(forwarder, MARAS_CMD_NO_ROUTE)->flow.key = queue->key;
}

static struct hold_queue *hold_find(struct forwarder *forwarder,
				    const struct route_key *key)
{
	struct hold_queue *queue;

	TAILQ_FOREACH(queue, &forwarder->queues, link)
		if (key_equal(&queue->key, key))
			return queue;
	return NULL;
}

static struct hold_queue *hold_create(struct forwarder *forwarder,
				      const struct route_key *key)
{
	struct hold_queue *queue = calloc(1, sizeof(*queue));

	queue->key = *key;
	TAILQ_INSERT_TAIL(&forwarder->queues, queue, link);
	if (!forwarder->queue_count++)
		forwarder->hold_tick_ms = now_ms(forwarder) + MARAS_HOLD_TICK;
	hold_notify(forwarder, queue);
	return queue;
}

static void hold_free(struct hold_queue *queue)
{
	free(queue->packets);
	free(queue);
}

void hold_add(struct forwarder *forwarder, const struct data_packet *packet,
	      bool is_established)
{
	struct hold_queue *queue = hold_find(forwarder, &packet->key);
	size_t own = queue ? queue->count : 0;
	unsigned int share;

	is_established |= queue && queue->is_established;
	share = is_established ? 1 : 2;
	if (forwarder->held_count + own >=
		    MARAS_HOLD_BYTES / share / PACKET_TRUESIZE ||
	    (!queue && forwarder->queue_count >= MARAS_HOLD_QUEUES / share)) {
		tally(forwarder, MARAS_C_DROP_HOLD_FULL);
		return;
	}
	queue = queue ?: hold_create(forwarder, &packet->key);
	queue->is_established = is_established;
	queue->packets = reallocarray(queue->packets, own + 1,
				      sizeof(*queue->packets));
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
	hold_free(queue);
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

void hold_release(struct forwarder *forwarder)
{
	hold_for_each(queue, forwarder) {
		if (!usable_hops(forwarder_lookup(forwarder, queue->key)))
			continue;
		for (size_t i = 0; i < queue->count; i++)
			forwarder_forward(forwarder, &queue->packets[i].packet);
		hold_remove(forwarder, queue, queue->count);
	}
}

void hold_tick(struct forwarder *forwarder)
{
	int64_t now = now_ms(forwarder);

	hold_release(forwarder);
	hold_for_each(queue, forwarder)
		if (hold_expire(forwarder, queue, now) &&
		    now - queue->notified_ms >= MARAS_HOLD_RENOTIFY)
			hold_notify(forwarder, queue);
	forwarder->hold_tick_ms = forwarder->queue_count ?
					  now + MARAS_HOLD_TICK :
					  TIME_NEVER;
}

void hold_destroy(struct forwarder *forwarder)
{
	hold_for_each(queue, forwarder)
		hold_free(queue);
}
