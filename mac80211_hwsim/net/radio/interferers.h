/* SPDX-License-Identifier: GPL-2.0-only */
/* The stations of other networks, which only take air. No kernel runs them. */
#ifndef NET_RADIO_INTERFERERS_H
#define NET_RADIO_INTERFERERS_H

#include "medium/medium.h"
#include "net/radio/links.h"

struct interferers {
	const struct radio_links *links;
	struct interferer *each;
	uint32_t count;
	struct prng prng;
};

void interferers_init(struct interferers *interferers,
		      const struct radio_links *links);
void interferers_free(struct interferers *interferers);
/* When one of them has a frame to send, or MEDIUM_NEVER. */
uint64_t interferers_next_us(const struct interferers *interferers);
void interferers_send(struct interferers *interferers, struct medium *medium);
/* Call it when the medium has finished a frame of that radio. */
void interferers_finish(struct interferers *interferers, uint32_t radio,
			uint64_t now_us);

#endif
