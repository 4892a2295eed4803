// SPDX-License-Identifier: GPL-2.0-only
/* Sends the frames that make radios in range known to each other. */
#include "net/radio/beacons.h"

#include <string.h>

#include "net/radio/radio.h"
#include "phy/error_rate.h"
#include "util/memory.h"
#include "util/streams.h"

/* mac80211 forgets a station after 60 s of silence. */
#define REFRESH_NS (50 * NS_PER_S)
#define BEACON_BYTES 150

#define WIFI_NULL_DATA 0x48
#define CAPABILITY_IBSS 0x02
#define INTERVAL_TU 100
#define FIRST_RATES 8
/* 40 MHz, short guard intervals at both widths, and no SM power save. */
#define HT_CAPABILITIES 0x6e
#define HT_AMPDU_64_KIB 0x03
#define HT_SECOND_ABOVE 0x05
#define HT_SECOND_BELOW 0x07

enum element {
	ELEMENT_SSID = 0,
	ELEMENT_RATES = 1,
	ELEMENT_HT_CAPABILITIES = 45,
	ELEMENT_MORE_RATES = 50,
	ELEMENT_HT_OPERATION = 61,
	ELEMENT_VENDOR = 221,
};

struct beacon {
	struct wifi_header header;
	/* A null frame ends here. */
	uint8_t timestamp[8], interval[2], capability[2];
	uint8_t elements[BEACON_BYTES];
};

static uint8_t *put_element(uint8_t *at, enum element element, const void *body,
			    size_t bytes)
{
	*at++ = element;
	*at++ = bytes;
	return mempcpy(at, body, bytes);
}

static uint8_t *put_ht_elements(uint8_t *at, const struct scenario_radio *radio,
				unsigned int channel)
{
	static const uint8_t capabilities[26] = { HT_CAPABILITIES, 0,
						  HT_AMPDU_64_KIB, 0xff, 0xff };
	uint8_t operation[22] = { channel };

	if (radio->is_40_mhz)
		operation[1] = channel_extends_up(channel) ? HT_SECOND_ABOVE :
							     HT_SECOND_BELOW;
	at = put_element(at, ELEMENT_HT_CAPABILITIES, capabilities,
			 sizeof(capabilities));
	return put_element(at, ELEMENT_HT_OPERATION, operation,
			   sizeof(operation));
}

/* Returns the length of the whole frame. */
static uint32_t beacon_fill(struct beacon *beacon,
			    const struct scenario_radio *radio,
			    unsigned int channel)
{
	static const uint8_t wmm[] = { 0x00, 0x50, 0xf2, 2, 0, 1, 0 };
	uint8_t rates[PHY_LEGACY_RATES], *at = beacon->elements;

	if (radio->standard == STANDARD_FIXED)
		return sizeof(beacon->header);
	beacon->header.control[0] = WIFI_BEACON;
	memset(beacon->header.receiver, 0xff, ETH_ALEN);
	beacon->interval[0] = INTERVAL_TU;
	beacon->capability[0] = CAPABILITY_IBSS;
	for (int i = 0; i < PHY_LEGACY_RATES; i++)
		rates[i] = phy_legacy_kbps[i] / 500;
	/* A receiver passes over the rates that its band lacks. */
	at = put_element(at, ELEMENT_SSID, RADIO_NETWORK_NAME,
			 strlen(RADIO_NETWORK_NAME));
	at = put_element(at, ELEMENT_RATES, rates, FIRST_RATES);
	at = put_element(at, ELEMENT_MORE_RATES, rates + FIRST_RATES,
			 PHY_LEGACY_RATES - FIRST_RATES);
	if (radio->standard == STANDARD_N)
		at = put_ht_elements(at, radio, channel);
	return put_element(at, ELEMENT_VENDOR, wmm, sizeof(wmm)) -
	       (uint8_t *)beacon;
}

static void beacon_send(const struct driver *driver, uint64_t now_us,
			uint32_t from, uint32_t to)
{
	struct radio_links *links = driver->links;
	const struct scenario_radio *radio = &links->network->scenario->radio;
	unsigned int channel = links->stations[from].channel;
	struct beacon beacon = { .header.control = { WIFI_NULL_DATA } };
	struct hwsim_frame frame = { .frequency_mhz = channel_mhz(channel),
				     .data = (const uint8_t *)&beacon };

	radio_links_mac(links, to, beacon.header.receiver);
	radio_links_mac(links, from, beacon.header.sender);
	memcpy(beacon.header.bssid, radio_bssid, ETH_ALEN);
	frame.bytes = beacon_fill(&beacon, radio, channel);
	driver_deliver(driver, &frame, to, radio_base_rate(radio, channel),
		       radio_link_signal_dbm(links, now_us, from, to));
}

static bool beacon_arrives(struct beacons *beacons, uint64_t now_us,
			   uint32_t from, uint32_t to)
{
	struct radio_links *links = beacons->driver->links;
	const struct scenario_radio *radio = &links->network->scenario->radio;
	struct medium_link link = radio_link(links, now_us, from, to);

	if (link.delivery <= 0)
		return false;
	if (radio->standard != STANDARD_FIXED) {
		struct phy_rate rate =
			radio_base_rate(radio, links->stations[from].channel);

		if (link.snr < phy_detection_sinr(rate))
			return false;
		link.delivery *= phy_success(rate, BEACON_BYTES, link.snr, 0);
	}
	return prng_uniform(&beacons->prng) < link.delivery;
}

void beacons_send(struct beacons *beacons, int64_t now_ns)
{
	uint32_t count = beacons->driver ? beacons->driver->links->own_count :
					   0;
	int64_t *known_until_ns = beacons->known_until_ns;

	for (uint32_t from = 0; from < count; from++) {
		for (uint32_t to = 0; to < count; to++, known_until_ns++) {
			if (from == to || now_ns < *known_until_ns ||
			    !beacon_arrives(beacons, now_ns / 1000, from, to))
				continue;
			beacon_send(beacons->driver, now_ns / 1000, from, to);
			*known_until_ns = now_ns + REFRESH_NS;
		}
	}
}

void beacons_forget(struct beacons *beacons, uint32_t radio)
{
	uint32_t count = beacons->driver ? beacons->driver->links->own_count :
					   0;

	for (uint32_t from = 0; from < count; from++)
		beacons->known_until_ns[from * count + radio] = 0;
}

void beacons_open(struct beacons *beacons, const struct driver *driver)
{
	const struct scenario *scenario = driver->links->network->scenario;
	size_t count = driver->links->own_count;

	*beacons = (struct beacons){
		.driver = driver,
		.replace_real_ones = scenario->radio.standard != STANDARD_FIXED,
		.known_until_ns = xcalloc(count * count, sizeof(int64_t)),
	};
	prng_seed(&beacons->prng, scenario->seed, BEACONS_STREAM);
}

void beacons_close(struct beacons *beacons)
{
	free(beacons->known_until_ns);
}
