/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The 802.11 MAC as a discrete-event model: see Documentation/lab/medium.md. It
 * does no I/O and reads no clock. A caller's loop is:
 *
 *	sleep until a frame comes, or until medium_next_us();
 *	medium_advance(medium, now);
 *	medium_send(medium, frame) for each frame that came;
 *
 * What happens depends on the seed and on when frames were sent, never on how
 * often medium_advance() is called.
 */
#ifndef MEDIUM_MEDIUM_H
#define MEDIUM_MEDIUM_H

#include "medium/queue.h"

#define MEDIUM_NEVER UINT64_MAX

struct medium;

/* In the order of an exchange. The sender sends the even ones. */
enum medium_step {
	MEDIUM_RTS,
	MEDIUM_CTS,
	MEDIUM_DATA,
	MEDIUM_ACK,
};

/* One step of one try. */
struct medium_transmission {
	const struct aggregate *aggregate;
	enum medium_step step;
	uint32_t sender;
	struct phy_rate rate;
	uint64_t start_us;
	uint32_t airtime_us;
};

/* What rate control learns: how one aggregate, or lone frame, went down its chain. */
struct medium_report {
	/* The frame whose chain was used. */
	const struct medium_frame *frame;
	uint8_t tries[MEDIUM_CHAIN_LENGTH];
	uint32_t attempted;
	uint32_t acknowledged;
	/* Of all the tries, and of those that the receiver got. */
	uint32_t sending_us;
	uint32_t receiving_us;
};

enum medium_fate {
	MEDIUM_ACKNOWLEDGED,
	/* That is the fate of every broadcast too. */
	MEDIUM_UNACKNOWLEDGED,
	MEDIUM_FLUSHED,
};

/* All but link() and transmit() may call medium_send(). */
struct medium_ops {
	/* Asked as a transmission starts. now_us never goes back. */
	struct medium_link (*link)(void *context, uint64_t now_us,
				   uint32_t from, uint32_t to);
	/* At most once for each frame and radio, and before finish(). */
	void (*deliver)(void *context, const struct medium_frame *frame,
			uint32_t radio, struct phy_rate rate);
	/* Optional. Before finish() is called for any of its frames. */
	void (*report)(void *context, const struct medium_report *report);
	/* Once for each frame taken, which is then the caller's again. */
	void (*finish)(void *context, struct medium_frame *frame,
		       enum medium_fate fate);
	/* Optional. In order of start_us, which may lie in the past. */
	void (*transmit)(void *context,
			 const struct medium_transmission *transmission);
};

struct medium_config {
	uint32_t radios;
	/* For each radio. Those that hear each other must be of one kind. */
	const enum phy_kind *kinds;
	enum medium_reception reception;
	/*
	 * Optional, with MEDIUM_COLLISIONS: a signal survives if it is so many
	 * times as strong as all the others that the radio senses.
	 */
	double capture_ratio;
	/* Without it, a radio has one queue under the DCF. */
	bool has_edca;
	/* The most for one frame, over all the aggregates that it is part of. */
	uint32_t tries;
	/* For each radio, with those being sent. */
	uint32_t queue_frames;
	uint64_t seed;
};

/* Starts at time 0. Keeps ops, but nothing of config. */
struct medium *medium_new(const struct medium_config *config,
			  const struct medium_ops *ops, void *context);
/* Flushes the frames that are left. */
void medium_free(struct medium *medium);

/*
 * Queues the frame at medium_now_us(), and holds it until finish(). Returns
 * false, and calls nothing, if the sender's queue is full.
 */
bool medium_send(struct medium *medium, struct medium_frame *frame);
/* Drops a radio's frames. Those that are on the air go when their try ends. */
void medium_flush(struct medium *medium, uint32_t radio);

/* Plays all that happens up to and including now_us. */
void medium_advance(struct medium *medium, uint64_t now_us);

/* The time of the event within a callback, else the time last advanced to. */
uint64_t medium_now_us(const struct medium *medium);

/*
 * Neither deliver() nor finish() is due before this time, unless another frame
 * is sent. It is exact for a lone frame that meets no other and needs no retry,
 * so such a frame costs one wake-up. MEDIUM_NEVER if nothing is queued.
 */
uint64_t medium_next_us(const struct medium *medium);

/*
 * How often so far an overlap has destroyed a transmission, or part of one, at
 * a radio that it was meant for and would have reached.
 */
uint64_t medium_collisions(const struct medium *medium);
struct medium_survey medium_survey(const struct medium *medium, uint32_t radio);

#endif
