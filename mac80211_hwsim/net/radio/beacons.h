/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Stands in for ten beacons a second from each radio of an IBSS, which would
 * make up most of a run. All that they do there is make a radio and its rates known
 * to those in range, whose kernels drop the first frame of an unknown station.
 */
#ifndef NET_RADIO_BEACONS_H
#define NET_RADIO_BEACONS_H

#include "net/radio/driver.h"

#define BEACONS_INTERVAL_NS (NS_PER_S / 10)

struct beacons {
	const struct driver *driver;
	/* A real beacon would differ from ours, and so make rate control start again. */
	bool replace_real_ones;
	struct prng prng;
	/* For each ordered pair, until when the receiver's kernel surely knows the sender. */
	int64_t *known_until_ns;
};

void beacons_open(struct beacons *beacons, const struct driver *driver);
/* These three take a zeroed struct too. */
void beacons_send(struct beacons *beacons, int64_t now_ns);
/* The radio has forgotten its neighbours. */
void beacons_forget(struct beacons *beacons, uint32_t radio);
void beacons_close(struct beacons *beacons);

#endif
