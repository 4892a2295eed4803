/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Writes a pcapng file. tcpdump reads only one link type from a file, so where
 * there are radios, a wire's frames are dressed as 802.11 frames with no channel.
 */
#ifndef NET_CAPTURE_H
#define NET_CAPTURE_H

#include <stdio.h>

#include "phy/rate.h"

struct capture {
	FILE *file; /* With NULL, the calls below do nothing. */
	bool has_radios;
};

/* One try of one frame. */
struct capture_try {
	uint64_t time_us;
	struct phy_rate rate;
	unsigned int mhz;
	bool is_retry;
	/* A broadcast has no one receiver, and so no signal. */
	bool has_signal;
	int signal_dbm, noise_dbm;
	uint32_t aggregate; /* 0, or a number that its frames share */
};

/* The caller asks the stream for errors when it closes it. */
void capture_begin(const struct capture *capture);
void capture_radio(const struct capture *capture, const struct capture_try *try,
		   const uint8_t *frame, uint32_t bytes);
void capture_wire(const struct capture *capture, uint64_t time_us,
		  const uint8_t *frame, uint32_t bytes);

#endif
