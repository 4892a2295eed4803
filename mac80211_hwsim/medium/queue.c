// SPDX-License-Identifier: GPL-2.0-only
/* Queues frames, and gathers A-MPDUs within the limits that ath9k keeps. */
#include "medium/queue.h"

#include <stddef.h>
#include <sys/param.h>

#define AGGREGATE_MAX_BYTES 65535
#define AGGREGATE_MAX_MS 4
#define SEQUENCE_NUMBERS 4096u

void queue_append(struct frame_queue *queue, struct medium_frame *frame)
{
	frame->next = NULL;
	*(queue->first ? &queue->last->next : &queue->first) = frame;
	queue->last = frame;
}

void queue_prepend(struct frame_queue *queue, struct medium_frame *frame)
{
	frame->next = queue->first;
	if (!queue->first)
		queue->last = frame;
	queue->first = frame;
}

struct medium_frame *queue_take(struct frame_queue *queue)
{
	struct medium_frame *frame = queue->first;

	if (frame)
		queue->first = frame->next;
	return frame;
}

/* It must fit the time at every rate of its chain, and only HT can carry it. */
static uint32_t aggregate_max_bytes(const struct medium_frame *first)
{
	uint32_t bytes = first->may_aggregate ? AGGREGATE_MAX_BYTES : 0;

	for (int i = 0; i < MEDIUM_CHAIN_LENGTH && first->chain[i].tries; i++) {
		struct phy_rate rate = first->chain[i].rate;

		if (rate.format != PHY_HT)
			return 0;
		bytes = MIN(bytes, rate.kbps * AGGREGATE_MAX_MS / 8);
	}
	return bytes;
}

static bool aggregate_has_room(const struct aggregate *aggregate,
			       const struct medium_frame *frame,
			       uint32_t free_bytes)
{
	uint32_t ahead = (frame->sequence - aggregate->frames[0]->sequence) %
			 SEQUENCE_NUMBERS;

	return frame->may_aggregate && ahead < MEDIUM_MAX_AGGREGATE &&
	       aggregate->count < MEDIUM_MAX_AGGREGATE &&
	       phy_subframe_bytes(frame->bytes) <= free_bytes;
}

void queue_take_aggregate(struct frame_queue *queue,
			  struct aggregate *aggregate)
{
	struct medium_frame *first = queue_take(queue), *before = NULL, *frame;
	uint32_t max_bytes = aggregate_max_bytes(first);
	uint32_t bytes = phy_subframe_bytes(first->bytes);

	aggregate->frames[0] = first;
	aggregate->count = 1;
	for (frame = queue->first; frame && bytes < max_bytes;
	     frame = frame->next) {
		if (frame->receiver != first->receiver ||
		    frame->tid != first->tid) {
			before = frame;
			continue;
		}
		/* No later frame may overtake this one. */
		if (!aggregate_has_room(aggregate, frame, max_bytes - bytes))
			break;
		*(before ? &before->next : &queue->first) = frame->next;
		if (queue->last == frame)
			queue->last = before;
		aggregate->frames[aggregate->count++] = frame;
		bytes += phy_subframe_bytes(frame->bytes);
	}
	aggregate->bytes = aggregate->count > 1 ? bytes - PHY_CHECKSUM_BYTES :
						  first->bytes;
}
