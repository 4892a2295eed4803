// SPDX-License-Identifier: GPL-2.0-only
/* Sends null frames that make radios in range known to each other. */
#include "net/radio/beacons.h"

#include <stdlib.h>
#include <string.h>

#include "net/radio/radio.h"
#include "util/memory.h"

/* mac80211 forgets a station after 60 s of silence. */
#define REFRESH_NS (50 * NS_PER_S)
/* Any number that the scenario and the medium do not use with the same seed. */
#define BEACONS_STREAM 0x6772656574
#define WIFI_NULL_DATA 0x48

struct null_frame {
	uint8_t control[2], duration[2];
	uint8_t receiver[ETH_ALEN], sender[ETH_ALEN], bssid[ETH_ALEN];
	uint8_t sequence[2];
};

static void send_null_frame(struct beacons *beacons, unsigned int from,
			    unsigned int to, double signal_dbm)
{
	struct null_frame null = { .control = { WIFI_NULL_DATA } };
	const struct hwsim_frame frame = {
		.frequency_mhz = RADIO_FREQUENCY_MHZ,
		.bytes = sizeof(null),
		.data = (const uint8_t *)&null,
	};

	lab_node_mac(to, 0, null.receiver);
	lab_node_mac(from, 0, null.sender);
	memcpy(null.bssid, radio_bssid, ETH_ALEN);
	hwsim_deliver(
		beacons->hwsim, &frame, to,
		radio_rate_index(beacons->network->scenario->radio.rate_bps),
		(int)signal_dbm);
}

static void consider_pair(struct beacons *beacons, unsigned int from,
			  unsigned int to)
{
	const struct lab_network *network = beacons->network;
	int64_t *known_until_ns =
		&beacons->known_until_ns[from * network->node_count + to];
	struct link_quality quality;

	if (from == to || network->loop.now_ns < *known_until_ns ||
	    lab_network_separates(network, from, to))
		return;
	quality = scenario_link(network->scenario, from, to,
				loop_now_s(&network->loop));
	if (quality.delivery <= 0 ||
	    prng_uniform(&beacons->prng) >= quality.delivery)
		return;
	send_null_frame(beacons, from, to, quality.signal_dbm);
	*known_until_ns = network->loop.now_ns + REFRESH_NS;
}

static void announce_radios(void *context)
{
	struct beacons *beacons = context;
	struct lab_network *network = beacons->network;

	for (unsigned int from = 0; from < network->node_count; from++)
		for (unsigned int to = 0; to < network->node_count; to++)
			consider_pair(beacons, from, to);
	if (hwsim_flush(beacons->hwsim, network->loop.error))
		loop_fail(&network->loop);
	/* At multiples of the interval, it often shares a wake-up with a flow. */
	beacons->timer.due_ns =
		(network->loop.now_ns / BEACONS_INTERVAL_NS + 1) *
		BEACONS_INTERVAL_NS;
}

void beacons_open(struct beacons *beacons, struct lab_network *network,
		  struct hwsim *hwsim)
{
	size_t count = network->node_count;

	*beacons = (struct beacons){
		.network = network,
		.hwsim = hwsim,
		.known_until_ns = xcalloc(count * count, sizeof(int64_t)),
	};
	prng_seed(&beacons->prng, network->scenario->seed, BEACONS_STREAM);
	loop_add_timer(&network->loop, &beacons->timer, 0, announce_radios,
		       beacons);
}

void beacons_close(struct beacons *beacons)
{
	free(beacons->known_until_ns);
}
