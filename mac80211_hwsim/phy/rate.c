// SPDX-License-Identifier: GPL-2.0-only
/* Gives the rates, slot times, interframe spaces and airtimes of 802.11. */
#include "phy/rate.h"

#include <sys/param.h>

#define DSSS_LONG_PREAMBLE_US 192
#define OFDM_PREAMBLE_US 20
/* HT-SIG and HT-STF. One training symbol for each stream follows. */
#define HT_PREAMBLE_US 12
#define OFDM_SYMBOL_US 4
#define OFDM_SERVICE_AND_TAIL_BITS 22
#define SYMBOL_NS 4000
#define SHORT_GI_SYMBOL_NS 3600
#define DELIMITER_BYTES 4

const uint32_t phy_legacy_kbps[PHY_LEGACY_RATES] = {
	1000,  2000,  5500,  11000, 6000,  9000,
	12000, 18000, 24000, 36000, 48000, 54000,
};

static uint32_t ht_streams(struct phy_rate rate)
{
	return 1 + rate.mcs / PHY_MCS_PER_STREAM;
}

static uint32_t ht_bits_per_symbol(struct phy_rate rate)
{
	static const uint16_t bits[2][PHY_MCS_PER_STREAM] = {
		{ 26, 52, 78, 104, 156, 208, 234, 260 },
		{ 54, 108, 162, 216, 324, 432, 486, 540 },
	};

	return ht_streams(rate) *
	       bits[rate.is_40_mhz][rate.mcs % PHY_MCS_PER_STREAM];
}

static uint32_t ht_symbol_ns(struct phy_rate rate)
{
	return rate.has_short_gi ? SHORT_GI_SYMBOL_NS : SYMBOL_NS;
}

struct phy_rate phy_legacy_rate(uint32_t kbps)
{
	struct phy_rate rate = { .kbps = kbps, .format = PHY_OFDM };

	for (int i = 0; i < PHY_DSSS_RATES; i++)
		if (phy_legacy_kbps[i] == kbps)
			rate.format = PHY_DSSS;
	return rate;
}

struct phy_rate phy_ht_rate(unsigned int mcs, bool is_40_mhz, bool has_short_gi)
{
	struct phy_rate rate = { 0, PHY_HT, mcs, is_40_mhz, has_short_gi };

	rate.kbps = ht_bits_per_symbol(rate) * 1000000 / ht_symbol_ns(rate);
	return rate;
}

/* The fastest mandatory rate whose modulation is at least as robust. */
struct phy_rate phy_control_rate(struct phy_rate rate)
{
	uint32_t kbps = rate.kbps;

	if (rate.format == PHY_DSSS)
		return phy_legacy_rate(MIN(kbps, 2000));
	if (rate.format == PHY_HT)
		kbps = 6000 * (1 + rate.mcs % PHY_MCS_PER_STREAM);
	if (kbps >= 24000)
		return phy_legacy_rate(24000);
	return phy_legacy_rate(kbps >= 12000 ? 12000 : 6000);
}

struct phy_timing phy_timing_of(enum phy_kind kind)
{
	bool is_5_ghz = kind == PHY_KIND_OFDM;
	struct phy_timing timing = {
		.slot_us = is_5_ghz ? 9 : 20,
		.sifs_us = is_5_ghz ? 16 : 10,
		.extension_us = kind == PHY_KIND_ERP ? 6 : 0,
		.min_window = kind == PHY_KIND_DSSS ? 32 : 16,
		.max_window = 1024,
	};
	struct phy_rate lowest = phy_legacy_rate(is_5_ghz ? 6000 : 1000);

	timing.difs_us = timing.sifs_us + 2 * timing.slot_us;
	timing.eifs_us = timing.sifs_us + timing.difs_us +
			 phy_airtime_us(&timing, lowest, PHY_ACK_BYTES);
	return timing;
}

uint32_t phy_preamble_us(struct phy_rate rate)
{
	if (rate.format == PHY_DSSS)
		return DSSS_LONG_PREAMBLE_US;
	if (rate.format == PHY_OFDM)
		return OFDM_PREAMBLE_US;
	return OFDM_PREAMBLE_US + HT_PREAMBLE_US +
	       OFDM_SYMBOL_US * ht_streams(rate);
}

/* OFDM fills whole symbols, and a short guard interval ends on a long one's edge. */
static uint32_t payload_us(struct phy_rate rate, uint64_t bits)
{
	uint64_t symbols;

	if (rate.format == PHY_DSSS)
		return howmany(bits * 1000, rate.kbps);
	bits += OFDM_SERVICE_AND_TAIL_BITS;
	if (rate.format == PHY_OFDM)
		symbols = howmany(bits * 1000,
				  (uint64_t)rate.kbps * OFDM_SYMBOL_US);
	else
		symbols = howmany(howmany(bits, ht_bits_per_symbol(rate)) *
					  ht_symbol_ns(rate),
				  SYMBOL_NS);
	return symbols * OFDM_SYMBOL_US;
}

uint32_t phy_airtime_us(const struct phy_timing *timing, struct phy_rate rate,
			uint32_t bytes)
{
	return phy_preamble_us(rate) +
	       payload_us(rate, 8 * ((uint64_t)bytes + PHY_CHECKSUM_BYTES)) +
	       (rate.format == PHY_DSSS ? 0 : timing->extension_us);
}

uint32_t phy_subframe_bytes(uint32_t bytes)
{
	return roundup(DELIMITER_BYTES + bytes + PHY_CHECKSUM_BYTES, 4);
}
