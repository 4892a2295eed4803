/* SPDX-License-Identifier: GPL-2.0-only */
/* Which radios sense a signal, and which of them can decode it. */
#ifndef MEDIUM_CHANNEL_H
#define MEDIUM_CHANNEL_H

#include "lib/prng.h"
#include "phy/rate.h"

/* Receivers other than a radio's number. */
#define MEDIUM_BROADCAST UINT32_MAX
#define MEDIUM_NOBODY (UINT32_MAX - 1) /* unicast to an address of no radio */

/* The frames in one A-MPDU, which is also the window of a block ack. */
#define MEDIUM_MAX_AGGREGATE 64

enum medium_reception {
	/* Two signals that a radio senses at once destroy each other. */
	MEDIUM_COLLISIONS,
	MEDIUM_NO_COLLISIONS,
	/* A frame's fate follows from its rate, its length and its SINR. */
	MEDIUM_SINR,
};

struct medium_link {
	/* The probability that a transmission crosses, whatever its rate. */
	double delivery;
	/*
	 * Without MEDIUM_SINR: the far radio defers to the sender, and loses what
	 * it is receiving from others. A frame that crosses is always sensed.
	 */
	bool sensed;
	/*
	 * With MEDIUM_SINR: the signal over the noise in 20 MHz, as a ratio.
	 * With a capture ratio: the signal's power, in any unit.
	 */
	double snr;
};

/* What a radio has done with its time, as a driver's survey gives it. */
struct medium_survey {
	uint64_t busy_us;
	uint64_t sending_us;
	uint64_t receiving_us;
};

struct channel_listener {
	uint32_t radio;
	bool decodes; /* some of it; final once the signal has ended */
};

struct channel_signal {
	uint64_t start_us;
	uint64_t end_us;
	uint32_t sender;
	uint32_t receiver;
	struct phy_rate rate;
	uint32_t frame_count;
	uint32_t frame_bytes[MEDIUM_MAX_AGGREGATE];

	/* channel_begin() fills in these. */
	uint32_t listener_count;
	struct channel_listener *listeners; /* with room for every radio */
	struct emission *emission;
	/* channel_end() sets a bit for each frame that reached the receiver. */
	uint64_t arrived;
};

struct channel_antenna {
	uint64_t sending_until_us;
	uint64_t hearing_until_us;
	/* The end of the latest stretch with two signals at once. */
	uint64_t garbled_until_us;
	struct medium_survey survey;
};

struct channel {
	uint32_t radios;
	enum medium_reception reception;
	double capture_ratio;
	uint64_t collision_count;
	struct channel_antenna *antennas;
	/* The signals on the air and all that overlapped them, newest first. */
	struct emission *emissions;
	struct prng prng;
	struct medium_link (*link)(void *context, uint64_t now_us,
				   uint32_t from, uint32_t to);
	void *context;
};

void channel_begin(struct channel *channel, struct channel_signal *signal);
void channel_end(struct channel *channel, struct channel_signal *signal);
void channel_free(struct channel *channel);
/* Whether the radio has itself been sending at any time since then. */
bool channel_sent_since(const struct channel *channel, uint32_t radio,
			uint64_t since_us);
struct medium_survey channel_survey(const struct channel *channel,
				    uint32_t radio, uint64_t now_us);

#endif
