/* SPDX-License-Identifier: GPL-2.0-only */
/* Sees every transmission, and counts what is not a flow's as control. */
#ifndef NET_METER_H
#define NET_METER_H

#include <jansson.h>

#include "net/capture.h"
#include "net/frame.h"

struct meter_transmission {
	enum capture_link link;
	unsigned int sender;
	uint64_t time_us;
	bool is_retry;
	const uint8_t *frame;
	uint32_t bytes;
};

struct meter_counts {
	json_int_t bytes, frames, bytes_with_retries;
	json_int_t arp_bytes, arp_frames;
};

struct meter {
	/* Whether an IPv4 packet belongs to a flow. NULL if there are none. */
	bool (*matches)(void *context, unsigned int sender,
			const struct frame_summary *summary);
	void *context;
	FILE *capture; /* may be NULL */
	/* Its owner zeroes these when measuring starts. */
	struct meter_counts control;
};

void meter_observe(struct meter *meter, const struct meter_transmission *sent);
json_t *meter_measure(const struct meter *meter);

#endif
