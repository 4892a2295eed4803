// SPDX-License-Identifier: GPL-2.0-only
/* Gives the channels' frequencies, and a link's quality under a radio standard. */
#include "scenario/radios.h"

#include <stdlib.h>

#include "phy/error_rate.h"

#define FIRST_5_GHZ_CHANNEL 36
#define LAST_CHANNEL_TO_EXTEND_UP 7
#define CHANNEL_SPACING_MHZ 5
/* A perfect link has this SNR, which is enough for every rate at 20 MHz. */
#define PERFECT_SNR_DB 30
/* The SNR of a radio that is sensed, though none of its frames arrives. */
#define SENSED_SNR_DB 6
/* A link's delivery is that of a broadcast of this size, if it is not negligible. */
#define REFERENCE_BYTES 500
#define MIN_DELIVERY 0.01

bool channel_is_5_ghz(unsigned int channel)
{
	return channel >= FIRST_5_GHZ_CHANNEL;
}

unsigned int channel_first_rate(unsigned int channel)
{
	return channel_is_5_ghz(channel) ? PHY_DSSS_RATES : 0;
}

unsigned int channel_mhz(unsigned int channel)
{
	return (channel_is_5_ghz(channel) ? 5000 : 2407) +
	       CHANNEL_SPACING_MHZ * channel;
}

/* At 5 GHz the pairs are fixed: 36 and 40, 44 and 48, 149 and 153, and so on. */
bool channel_extends_up(unsigned int channel)
{
	return channel_is_5_ghz(channel) ? channel / 4 % 2 :
					   channel <= LAST_CHANNEL_TO_EXTEND_UP;
}

static int channel_centre_mhz(unsigned int channel, bool is_40_mhz)
{
	return (int)channel_mhz(channel) +
	       is_40_mhz * (channel_extends_up(channel) ? 10 : -10);
}

bool channels_overlap(unsigned int a, unsigned int b, bool is_40_mhz)
{
	return abs(channel_centre_mhz(a, is_40_mhz) -
		   channel_centre_mhz(b, is_40_mhz)) < (is_40_mhz ? 40 : 20);
}

struct phy_rate radio_base_rate(const struct scenario_radio *radio,
				unsigned int channel)
{
	uint32_t lowest_kbps = phy_legacy_kbps[channel_first_rate(channel)];

	return phy_legacy_rate(lround(radio->rate_bps / 1e3) ?: lowest_kbps);
}

enum phy_kind radio_phy_kind(const struct scenario_radio *radio,
			     unsigned int channel)
{
	if (radio->standard != STANDARD_FIXED)
		return channel_is_5_ghz(channel) ? PHY_KIND_OFDM : PHY_KIND_ERP;
	return radio_base_rate(radio, channel).format == PHY_DSSS ?
		       PHY_KIND_DSSS :
		       PHY_KIND_OFDM;
}

struct link_quality radio_rate_link(const struct scenario_radio *radio,
				    struct link_quality quality,
				    double noise_dbm)
{
	struct phy_rate rate = radio_base_rate(radio, radio->channel);
	double snr;

	quality.passes = quality.has_signal ? 1 : quality.delivery;
	if (!quality.has_signal && quality.delivery > 0)
		quality.signal_dbm = noise_dbm +
				     PERFECT_SNR_DB * quality.delivery;
	else if (!quality.has_signal)
		quality.signal_dbm = quality.sensed ?
					     noise_dbm + SENSED_SNR_DB :
					     -INFINITY;
	snr = phy_from_db(quality.signal_dbm - noise_dbm);
	quality.has_signal = true;
	quality.sensed = snr >= phy_detection_sinr(rate);
	quality.delivery = quality.sensed ?
				   quality.passes * phy_success(rate,
								REFERENCE_BYTES,
								snr, 0) :
				   0;
	if (quality.delivery < MIN_DELIVERY)
		quality.delivery = 0;
	return quality;
}
