/* SPDX-License-Identifier: GPL-2.0-only */
/* The frames that wait at a radio, and the aggregates that are made of them. */
#ifndef MEDIUM_QUEUE_H
#define MEDIUM_QUEUE_H

#include "medium/channel.h"

#define MEDIUM_CHAIN_LENGTH 4

/* The access categories of EDCA. */
enum medium_category {
	MEDIUM_BEST_EFFORT,
	MEDIUM_BACKGROUND,
	MEDIUM_VIDEO,
	MEDIUM_VOICE,
	MEDIUM_CATEGORIES,
};

/* One step of a retry chain. The first with no tries ends the chain. */
struct medium_rate {
	struct phy_rate rate;
	uint8_t tries;
	bool with_rts;
};

struct medium_frame {
	uint32_t sender;
	uint32_t receiver;
	/* From the 802.11 header on, without the checksum, as hwsim gives it. */
	uint32_t bytes;
	enum medium_category category;
	struct medium_rate chain[MEDIUM_CHAIN_LENGTH];
	/* A block ack agreement covers it, for this TID and sequence number. */
	bool may_aggregate;
	uint8_t tid;
	uint16_t sequence;

	/* The medium keeps the rest, which starts as zero. */
	uint32_t tries;
	uint32_t times_sent; /* fewer, if an RTS went unanswered */
	bool is_delivered;
	struct medium_frame *next;
};

struct frame_queue {
	struct medium_frame *first;
	struct medium_frame *last;
};

/* The frames that are tried together, at the rates of the first. */
struct aggregate {
	uint32_t count;
	uint32_t bytes;
	struct medium_frame *frames[MEDIUM_MAX_AGGREGATE];
};

void queue_append(struct frame_queue *queue, struct medium_frame *frame);
void queue_prepend(struct frame_queue *queue, struct medium_frame *frame);
/* NULL if the queue is empty. */
struct medium_frame *queue_take(struct frame_queue *queue);
/* Takes the first frame, which must exist, and all that may go with it. */
void queue_take_aggregate(struct frame_queue *queue,
			  struct aggregate *aggregate);

#endif
