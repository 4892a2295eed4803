/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs the medium on a row of radios, and counts what happens. */
#ifndef SUPPORT_AIR_H
#define SUPPORT_AIR_H

#include "medium/medium.h"

#define AIR_RADIOS 51
#define AIR_QUEUE_FRAMES 8
#define AIR_BYTES 500
#define SECOND_US 1000000ULL

#define assert_near(value, expected, share) \
	assert_float_equal((value), (expected), ((expected) * (share)))

struct air {
	/* A test may change these before air_start(). */
	struct medium_config config;
	enum phy_kind kind;
	struct medium_link links[AIR_RADIOS][AIR_RADIOS];
	struct medium_frame model; /* of the frames that air_send() makes */
	uint32_t relay_to; /* frames are passed on as far as this radio */

	struct medium *medium;
	bool saturated; /* each frame that ends is sent anew */
	uint16_t sequences[AIR_RADIOS];
	unsigned int received[AIR_RADIOS], received_from[AIR_RADIOS];
	unsigned int delivered, finished, acknowledged, discarded;
	unsigned int tries, frames_on_air, acks_on_air;
	struct medium_report report; /* the latest */
	uint64_t starts_us[AIR_RADIOS];
	uint64_t history; /* a hash of what was observed, and when */
};

/* Each radio reaches so many places to either side, with 802.11b at 2 Mbit/s. */
void air_lay_out(struct air *air, int radios, int reach);
/* The same with 802.11n at 5 GHz, where frames go by their SINR and in aggregates. */
void air_lay_out_ht(struct air *air, int radios, int reach, double snr_db,
		    unsigned int mcs);
void air_start(struct air *air, bool saturated);
bool air_send(struct air *air, uint32_t sender, uint32_t receiver);
void air_drain(struct air *air);
/* Frees the medium, and returns the frames delivered in a second. */
double air_run(struct air *air, unsigned int seconds);

#endif
