/* SPDX-License-Identifier: GPL-2.0-only */
/* The bit rates of 802.11a, b, g and n, and how long things take on the air. */
#ifndef PHY_RATE_H
#define PHY_RATE_H

#include <stdbool.h>
#include <stdint.h>

/* The lengths of control frames. Like all here, they leave out the checksum. */
#define PHY_ACK_BYTES 10
#define PHY_CTS_BYTES 10
#define PHY_RTS_BYTES 16
#define PHY_BLOCK_ACK_BYTES 28
#define PHY_CHECKSUM_BYTES 4

#define PHY_LEGACY_RATES 12
#define PHY_DSSS_RATES 4
#define PHY_MCS_PER_STREAM 8
/* mac80211_hwsim's radios have two spatial streams. */
#define PHY_MCS_COUNT (2 * PHY_MCS_PER_STREAM)

enum phy_format {
	PHY_DSSS,
	PHY_OFDM,
	PHY_HT,
};

struct phy_rate {
	uint32_t kbps;
	enum phy_format format;
	/* These three are for PHY_HT. */
	uint8_t mcs;
	bool is_40_mhz;
	bool has_short_gi;
};

/* The slots and interframe spaces that a cell uses. */
enum phy_kind {
	PHY_KIND_DSSS, /* 802.11b */
	PHY_KIND_OFDM, /* 802.11a, and n at 5 GHz */
	PHY_KIND_ERP, /* 802.11g, and n at 2.4 GHz, with an IBSS's long slot */
};

struct phy_timing {
	uint32_t slot_us;
	uint32_t sifs_us;
	uint32_t difs_us;
	uint32_t eifs_us;
	/* The silence that ends each OFDM frame at 2.4 GHz. */
	uint32_t extension_us;
	/* A backoff lasts from 0 to window - 1 slots. */
	uint32_t min_window;
	uint32_t max_window;
};

/* In hwsim's order: the DSSS rates, and then the OFDM ones. */
extern const uint32_t phy_legacy_kbps[PHY_LEGACY_RATES];

/* 1, 2, 5.5 and 11 Mbit/s are DSSS; every other rate counts as OFDM. */
struct phy_rate phy_legacy_rate(uint32_t kbps);
struct phy_rate phy_ht_rate(unsigned int mcs, bool is_40_mhz,
			    bool has_short_gi);
/* The rate of an RTS, a CTS or an acknowledgement that goes with @rate. */
struct phy_rate phy_control_rate(struct phy_rate rate);

struct phy_timing phy_timing_of(enum phy_kind kind);
uint32_t phy_preamble_us(struct phy_rate rate);
uint32_t phy_airtime_us(const struct phy_timing *timing, struct phy_rate rate,
			uint32_t bytes);
/* What a frame adds to an A-MPDU, with its delimiter, checksum and padding. */
uint32_t phy_subframe_bytes(uint32_t bytes);

#endif
