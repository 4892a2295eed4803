// SPDX-License-Identifier: GPL-2.0-only
#include "testbed/greeter.h"

#include <stdlib.h>
#include <string.h>

#include "testbed/radio.h"

/* mac80211 forgets a station after 60 s of silence. */
#define MEMORY_NS (50 * NS_PER_S)
/* Any number that the scenario and the medium do not use with the same seed. */
#define GREETER_STREAM 0x6772656574
#define WIFI_NULL_DATA 0x48

struct null_frame {
	uint8_t control[2], duration[2];
	uint8_t receiver[ETH_ALEN], sender[ETH_ALEN], bssid[ETH_ALEN];
	uint8_t sequence[2];
};

static void greet(struct greeter *greeter, unsigned int from, unsigned int to,
		  double signal_dbm)
{
	struct null_frame greeting = { .control = { WIFI_NULL_DATA } };
	const struct hwsim_frame frame = {
		.frequency_mhz = RADIO_FREQUENCY_MHZ,
		.bytes = sizeof(greeting),
		.data = (const uint8_t *)&greeting,
	};

	lab_node_mac(to, 0, greeting.receiver);
	lab_node_mac(from, 0, greeting.sender);
	memcpy(greeting.bssid, radio_bssid, ETH_ALEN);
	hwsim_deliver(
		greeter->hwsim, &frame, to,
		radio_rate_index(greeter->network->scenario->radio.rate_bps),
		(int)signal_dbm);
}

static void consider_pair(struct greeter *greeter, unsigned int from,
			  unsigned int to)
{
	const struct lab_network *network = greeter->network;
	int64_t *known_until_ns =
		&greeter->known_until_ns[from * network->node_count + to];
	struct scenario_reach reach;

	if (from == to || network->loop.now_ns < *known_until_ns ||
	    lab_network_separates(network, from, to))
		return;
	reach = scenario_reach(network->scenario, from, to,
			       loop_now_s(&network->loop));
	if (reach.chance <= 0 || prng_uniform(&greeter->prng) >= reach.chance)
		return;
	greet(greeter, from, to, reach.signal_dbm);
	*known_until_ns = network->loop.now_ns + MEMORY_NS;
}

static void greet_strangers(void *context)
{
	struct greeter *greeter = context;
	struct lab_network *network = greeter->network;

	for (unsigned int from = 0; from < network->node_count; from++)
		for (unsigned int to = 0; to < network->node_count; to++)
			consider_pair(greeter, from, to);
	if (hwsim_flush(greeter->hwsim, network->loop.error))
		loop_fail(&network->loop);
	/* On the beat, it often shares a wake-up with a flow. */
	greeter->timer.due_ns =
		(network->loop.now_ns / GREETER_INTERVAL_NS + 1) *
		GREETER_INTERVAL_NS;
}

int greeter_open(struct greeter *greeter, struct lab_network *network,
		 struct hwsim *hwsim, struct error *error)
{
	size_t count = network->node_count;

	*greeter = (struct greeter){
		.network = network,
		.hwsim = hwsim,
		.known_until_ns = calloc(count * count, sizeof(int64_t)),
	};
	if (!greeter->known_until_ns)
		return error_set(error, "out of memory");
	prng_seed(&greeter->prng, network->scenario->seed, GREETER_STREAM);
	loop_add_timer(&network->loop, &greeter->timer, 0, greet_strangers,
		       greeter);
	return 0;
}

void greeter_close(struct greeter *greeter)
{
	free(greeter->known_until_ns);
}
