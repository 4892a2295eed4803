// SPDX-License-Identifier: GPL-2.0-only
/* Reads what all radios have in common: their standard, rates and driver. */
#include <math.h>

#include "scenario/load/sections.h"
#include "util/text.h"

/* Rate control's retry chain ends a frame sooner, unless it is in an aggregate. */
#define TRIES_UNDER_RATE_CONTROL 30
#define DEFAULT_5_GHZ_CHANNEL 36

static int read_broadcast_rate(struct loader *loader,
			       struct scenario_radio *radio)
{
	const struct setting *rate = settings_get(loader->settings,
						  KEY_RADIO_BROADCAST_RATE);
	char allowed[128] = "";

	radio->rate_bps = rate->low;
	if (!rate->given)
		return 0;
	for (int i = radio->standard == STANDARD_A ? PHY_DSSS_RATES : 0;
	     i < PHY_LEGACY_RATES; i++) {
		if (phy_legacy_kbps[i] * 1e3 == rate->low)
			return 0;
		text_append(allowed, sizeof(allowed),
			    *allowed ? ", %gM" : "%gM",
			    phy_legacy_kbps[i] / 1e3);
	}
	return origin_fail(
		rate->origin, loader->error,
		"broadcast-rate cannot be \"%.60s\"; choose from: %s",
		rate->text, allowed);
}

static int read_rates(struct loader *loader, struct scenario_radio *radio)
{
	struct settings *settings = loader->settings;
	const struct setting *width = settings_get(settings, KEY_RADIO_WIDTH);
	const char *at = width->text;
	double mhz = 0;

	if (!quantity_scan(&at, UNIT_NONE, &mhz) ||
	    (*at && (!quantity_scan_word(&at, "MHz") || *at)) ||
	    (mhz != 20 && (mhz != 40 || radio->standard != STANDARD_N)))
		return origin_fail(
			width->origin, loader->error,
			"width cannot be \"%.60s\"; choose 20 MHz, or with \"standard = 802.11n\" 40 MHz",
			width->text);
	radio->is_40_mhz = mhz == 40;
	if (radio->standard == STANDARD_FIXED) {
		radio->rate_bps = settings_number(settings, KEY_RADIO_RATE);
		radio->collisions = settings_whole(settings,
						   KEY_RADIO_COLLISIONS);
		if (radio->collisions)
			radio->capture_db = settings_number(settings,
							    KEY_RADIO_CAPTURE);
		return 0;
	}
	radio->collisions = true;
	if (!settings->of[KEY_RADIO_TRIES].given)
		radio->tries = TRIES_UNDER_RATE_CONTROL;
	return read_broadcast_rate(loader, radio);
}

static struct scenario_driver read_driver(struct settings *settings)
{
	const struct setting *delay = settings_get(settings,
						   KEY_RADIO_STATUS_DELAY);

	return (struct scenario_driver){
		.gives_status = settings_whole(settings, KEY_RADIO_TX_STATUS),
		.false_successes = fmax(
			settings_number(settings, KEY_RADIO_FALSE_SUCCESSES),
			1 - settings_number(settings, KEY_RADIO_TRUE_STATUS)),
		.false_failures = settings_number(settings,
						  KEY_RADIO_FALSE_FAILURES),
		.min_delay_s = delay->low,
		.max_delay_s = delay->high,
	};
}

int standard_build(struct loader *loader)
{
	struct settings *settings = loader->settings;
	struct scenario_radio *radio = &loader->scenario->radio;
	const struct setting *channel = settings_get(settings,
						     KEY_RADIO_CHANNEL);
	const struct setting *rts = settings_get(settings, KEY_RADIO_RTS);

	*radio = (struct scenario_radio){
		.standard = settings_whole(settings, KEY_RADIO_STANDARD),
		.channel = (unsigned int)channel->low,
		.rts_bytes = rts->given ? (unsigned int)rts->low : UINT_MAX,
		.tries = settings_whole(settings, KEY_RADIO_TRIES),
		.queue_frames = settings_whole(settings, KEY_RADIO_QUEUE),
		.driver = read_driver(settings),
		.interferer_count = settings_whole(settings,
						   KEY_RADIO_INTERFERERS),
	};
	if (radio->standard == STANDARD_A && !channel->given)
		radio->channel = DEFAULT_5_GHZ_CHANNEL;
	if (read_rates(loader, radio))
		return -1;
	if (channels_check(radio, radio->channel, loader->error))
		return origin_prefix(channel->origin, loader->error);
	return 0;
}
