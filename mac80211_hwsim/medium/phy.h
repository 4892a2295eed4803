/* SPDX-License-Identifier: GPL-2.0-only */
/* How long things take on the air in IEEE 802.11. */
#ifndef MEDIUM_PHY_H
#define MEDIUM_PHY_H

#include <stdint.h>

enum phy_kind {
	PHY_DSSS, /* 802.11b */
	PHY_OFDM, /* 802.11a */
};

struct phy_timing {
	uint32_t slot_us;
	uint32_t sifs_us;
	uint32_t difs_us;
	uint32_t eifs_us;
	/* A backoff lasts from 0 to window - 1 slots. */
	uint32_t min_window;
	uint32_t max_window;
};

/* An acknowledgement. Like all lengths here, it leaves out the checksum. */
#define PHY_ACK_BYTES 10

/* 1, 2, 5.5 and 11 Mbit/s are DSSS; every other rate counts as OFDM. */
enum phy_kind phy_of_rate(uint32_t rate_kbps);
struct phy_timing phy_timing_of(enum phy_kind kind);
uint32_t phy_airtime_us(uint32_t bytes, uint32_t rate_kbps);
uint32_t phy_ack_rate_kbps(uint32_t frame_rate_kbps);

#endif
