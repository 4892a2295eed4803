/* SPDX-License-Identifier: GPL-2.0-only */
/* Describes a scenario's radios: their standard, channels and drivers' quirks. */
#ifndef SCENARIO_RADIOS_H
#define SCENARIO_RADIOS_H

#include "phy/rate.h"
#include "scenario/propagation.h"

#define RADIOS_PER_NODE 4

enum radio_standard {
	/* One rate for every frame, and links that are given as probabilities. */
	STANDARD_FIXED,
	STANDARD_A,
	STANDARD_G,
	STANDARD_N,
};

/* How a driver gives TX status. The shares are of failed and of acknowledged frames. */
struct scenario_driver {
	bool gives_status;
	double false_successes, false_failures;
	double min_delay_s, max_delay_s;
};

struct scenario_radio {
	enum radio_standard standard;
	/* With a standard this is the rate of broadcasts, and 0 means the band's lowest. */
	double rate_bps;
	/* The default channel, for which signal strengths are stated. */
	unsigned int channel;
	bool is_40_mhz;
	unsigned int rts_bytes; /* longer frames are sent after RTS and CTS */
	unsigned int tries; /* of a unicast frame, the first included */
	unsigned int queue_frames;
	bool collisions;
	double capture_db; /* at a fixed rate; 0 if there is no capture */
	struct scenario_driver driver;
	/* The stations of each interference event. */
	unsigned int interferer_count;
};

bool channel_is_5_ghz(unsigned int channel);
/* The place in phy_legacy_kbps at which its band's rates begin. */
unsigned int channel_first_rate(unsigned int channel);
unsigned int channel_mhz(unsigned int channel);
/* Whether the second half of a 40 MHz channel lies above the first. */
bool channel_extends_up(unsigned int channel);
bool channels_overlap(unsigned int a, unsigned int b, bool is_40_mhz);

/* The rate of broadcasts on a channel, and without a standard that of all frames. */
struct phy_rate radio_base_rate(const struct scenario_radio *radio,
				unsigned int channel);
enum phy_kind radio_phy_kind(const struct scenario_radio *radio,
			     unsigned int channel);
/* Derives a signal if the link has only a probability, and from it a broadcast's delivery. */
struct link_quality radio_rate_link(const struct scenario_radio *radio,
				    struct link_quality quality,
				    double noise_dbm);

#endif
