/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One 802.11 channel under the distributed coordination function, as a
 * discrete-event model: see Documentation/lab/medium.md. It does no I/O and reads
 * no clock. A caller's loop is:
 *
 *	sleep until a frame comes, or until medium_next_us();
 *	medium_advance(medium, now);
 *	medium_send(medium, &frame) for each frame that came;
 *
 * What happens depends on the seed and on when frames were sent, never on how
 * often medium_advance() is called.
 */
#ifndef MEDIUM_MEDIUM_H
#define MEDIUM_MEDIUM_H

#include <stdbool.h>
#include <stdint.h>

#include "medium/channel.h"
#include "medium/phy.h"

#define MEDIUM_NEVER UINT64_MAX

struct medium;

struct medium_frame {
	uint32_t sender;
	uint32_t receiver;
	/* From the 802.11 header on, without the checksum, as hwsim gives it. */
	uint32_t bytes;
	uint32_t rate_kbps; /* above 0 */
	void *data; /* the caller's own */
};

/* One try of a frame, or the acknowledgement of one. */
struct medium_transmission {
	const struct medium_frame *frame;
	uint64_t start_us;
	uint32_t airtime_us;
	uint32_t attempt; /* from 1 */
	bool is_ack; /* then it goes from frame->receiver to frame->sender */
};

struct medium_status {
	bool acknowledged; /* never true of a broadcast */
	uint32_t tries;
};

/* deliver() and finish() may call medium_send(). */
struct medium_ops {
	/* Asked as a transmission starts. now_us never goes back. */
	struct medium_link (*link)(void *context, uint64_t now_us,
				   uint32_t from, uint32_t to);
	/* At most once for each frame and radio, and before finish(). */
	void (*deliver)(void *context, const struct medium_frame *frame,
			uint32_t radio);
	/* Once for each frame taken; the medium then forgets it. */
	void (*finish)(void *context, const struct medium_frame *frame,
		       struct medium_status status);
	/* Optional. In order of start_us, which may lie in the past. */
	void (*transmit)(void *context,
			 const struct medium_transmission *transmission);
	/* Optional. In place of finish() for what medium_free() finds queued. */
	void (*discard)(void *context, const struct medium_frame *frame);
};

struct medium_config {
	uint32_t radios;
	/* Sets slots and spaces: phy_of_rate() of the data rate, as a rule. */
	enum phy_kind phy;
	uint32_t tries; /* of a unicast frame, at least 1 */
	uint32_t queue_frames; /* for each radio, with the one being sent */
	bool collisions; /* whether frames that overlap at a receiver are lost */
	uint64_t seed;
};

/* Starts at time 0. Keeps ops, copies config. */
struct medium *medium_new(const struct medium_config *config,
			  const struct medium_ops *ops, void *context);
void medium_free(struct medium *medium);

/*
 * Queues a copy of the frame at medium_now_us(). Returns false, and calls
 * nothing, if the sender's queue is full.
 */
bool medium_send(struct medium *medium, const struct medium_frame *frame);

/* Plays all that happens up to and including now_us. */
void medium_advance(struct medium *medium, uint64_t now_us);

/* The time of the event within a callback, else the time last advanced to. */
uint64_t medium_now_us(const struct medium *medium);

/*
 * Neither deliver() nor finish() is due before this time, unless another frame
 * is sent. It is exact for a frame that meets no other and needs no retry, so
 * such a frame costs one wake-up. MEDIUM_NEVER if nothing is queued.
 */
uint64_t medium_next_us(const struct medium *medium);

/*
 * How often so far an overlap has destroyed a transmission at a radio that it was
 * meant for and would have reached.
 */
uint64_t medium_collisions(const struct medium *medium);

#endif
