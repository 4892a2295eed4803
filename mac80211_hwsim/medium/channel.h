/* SPDX-License-Identifier: GPL-2.0-only */
/* Which radios hear a signal, and which of them can decode it. */
#ifndef MEDIUM_CHANNEL_H
#define MEDIUM_CHANNEL_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/prng.h"

/* Receivers other than a radio's number. */
#define MEDIUM_BROADCAST UINT32_MAX
#define MEDIUM_NOBODY (UINT32_MAX - 1) /* unicast to an address of no radio */

struct medium_link {
	/* The probability, 0 to 1, that a frame crosses if nothing overlaps it. */
	double delivery;
	/*
	 * The far radio defers to the sender, and loses what it is receiving
	 * from others. A frame that crosses is sensed whatever this says.
	 */
	bool sensed;
};

struct channel_listener {
	uint32_t radio;
	bool decodes; /* final once the signal has ended */
};

struct channel_signal {
	uint64_t start_us;
	uint64_t end_us;
	uint32_t receiver;
	uint32_t listener_count;
	struct channel_listener *listeners; /* with room for every radio */
};

struct channel_antenna {
	uint64_t sending_until_us;
	uint64_t hearing_until_us;
	/* The end of the latest stretch with two signals at once. */
	uint64_t garbled_until_us;
};

struct channel {
	uint32_t radios;
	bool collisions;
	uint64_t collision_count;
	struct channel_antenna *antennas;
	struct prng prng;
	struct medium_link (*link)(void *context, uint64_t now_us,
				   uint32_t from, uint32_t to);
	void *context;
};

/* Lists the listeners of a signal whose times and receiver are set. */
void channel_begin(struct channel *channel, struct channel_signal *signal,
		   uint32_t sender);
/* Settles who decoded it. */
void channel_end(struct channel *channel, struct channel_signal *signal);
bool channel_decoded(const struct channel_signal *signal, uint32_t radio);
/* Whether the radio has itself been sending at any time since then. */
bool channel_sent_since(const struct channel *channel, uint32_t radio,
			uint64_t since_us);

#endif
