/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Stands in for ten beacons a second from each radio of an IBSS, which would
 * make up most of a run. All that they do there is make a radio known to those in
 * range, whose kernels drop the first frame that comes from an unknown station.
 */
#ifndef NET_RADIO_BEACONS_H
#define NET_RADIO_BEACONS_H

#include "net/network.h"
#include "net/radio/hwsim.h"

#define BEACONS_INTERVAL_NS (NS_PER_S / 10)

struct beacons {
	struct lab_network *network;
	struct hwsim *hwsim;
	struct prng prng;
	struct loop_timer timer;
	/* For each ordered pair, until when the second surely knows the first. */
	int64_t *known_until_ns;
};

void beacons_open(struct beacons *beacons, struct lab_network *network,
		  struct hwsim *hwsim);
/* Takes a zeroed struct too. */
void beacons_close(struct beacons *beacons);

#endif
