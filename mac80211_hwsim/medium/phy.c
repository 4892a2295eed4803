// SPDX-License-Identifier: GPL-2.0-only
/* Gives the slot times, interframe spaces and airtimes of 802.11. */
#include "medium/phy.h"

#define CHECKSUM_BYTES 4
#define DSSS_LONG_PREAMBLE_US 192
#define OFDM_PREAMBLE_US 20
#define OFDM_SYMBOL_US 4
#define OFDM_SERVICE_AND_TAIL_BITS 22

enum phy_kind phy_of_rate(uint32_t rate_kbps)
{
	switch (rate_kbps) {
	case 1000:
	case 2000:
	case 5500:
	case 11000:
		return PHY_DSSS;
	default:
		return PHY_OFDM;
	}
}

struct phy_timing phy_timing_of(enum phy_kind kind)
{
	struct phy_timing timing = {
		.slot_us = kind == PHY_DSSS ? 20 : 9,
		.sifs_us = kind == PHY_DSSS ? 10 : 16,
		.min_window = kind == PHY_DSSS ? 32 : 16,
		.max_window = 1024,
	};
	uint32_t lowest_rate_kbps = kind == PHY_DSSS ? 1000 : 6000;

	timing.difs_us = timing.sifs_us + 2 * timing.slot_us;
	timing.eifs_us = timing.sifs_us + timing.difs_us +
			 phy_airtime_us(PHY_ACK_BYTES, lowest_rate_kbps);
	return timing;
}

/* The time that bits take, rounded up to whole symbols. */
static uint32_t symbols_us(uint64_t bits, uint32_t rate_kbps,
			   uint32_t symbol_us)
{
	uint64_t millibits_each = (uint64_t)rate_kbps * symbol_us;

	return (bits * 1000 + millibits_each - 1) / millibits_each * symbol_us;
}

uint32_t phy_airtime_us(uint32_t bytes, uint32_t rate_kbps)
{
	uint64_t bits = 8 * ((uint64_t)bytes + CHECKSUM_BYTES);

	if (phy_of_rate(rate_kbps) == PHY_DSSS)
		return DSSS_LONG_PREAMBLE_US + symbols_us(bits, rate_kbps, 1);
	return OFDM_PREAMBLE_US + symbols_us(bits + OFDM_SERVICE_AND_TAIL_BITS,
					     rate_kbps, OFDM_SYMBOL_US);
}

/* The fastest basic rate that is no faster than the frame. */
uint32_t phy_ack_rate_kbps(uint32_t frame_rate_kbps)
{
	if (phy_of_rate(frame_rate_kbps) == PHY_DSSS)
		return frame_rate_kbps >= 2000 ? 2000 : 1000;
	if (frame_rate_kbps >= 24000)
		return 24000;
	return frame_rate_kbps >= 12000 ? 12000 : 6000;
}
