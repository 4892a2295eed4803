/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Channel access for one queue of a radio. Slots are not events: a queue knows
 * when its backoff will end if the air stays quiet, and each signal that its
 * radio senses moves that time back.
 */
#ifndef MEDIUM_ACCESS_H
#define MEDIUM_ACCESS_H

#include "medium/queue.h"

struct access {
	uint32_t slot_us;
	uint32_t aifs_us;
	uint32_t min_window;
	uint32_t max_window;
	uint32_t window;
	/* When the backoff may run on, as far as the radio has heard. */
	uint64_t clear_us;
	/* 0 if no backoff is running. */
	uint64_t backoff_end_us;
};

void access_init(struct access *access, const struct phy_timing *timing,
		 enum medium_category category, bool has_edca);
/* A retry doubles the contention window, and anything else resets it. */
void access_start_backoff(struct access *access, uint64_t now_us, bool is_retry,
			  struct prng *prng);
/* The air is busy until then. */
void access_defer(struct access *access, uint64_t now_us, uint64_t until_us);
/* The same for another radio's signal, which takes a slot to sense. */
void access_sense(struct access *access, uint64_t now_us, uint64_t until_us);

#endif
