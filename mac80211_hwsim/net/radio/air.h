/* SPDX-License-Identifier: GPL-2.0-only */
/* Gives each node a radio, and carries their frames through the medium. */
#ifndef NET_RADIO_AIR_H
#define NET_RADIO_AIR_H

#include "net/meter.h"
#include "net/network.h"
#include "net/radio/radio.h"

struct air;

/* Each broadcast first waits a random time, of up to the spread. */
struct air *air_open(struct lab_network *network, struct meter *meter,
		     enum radio_mode mode, uint32_t broadcast_spread_us,
		     struct error *error);
/* These three take NULL for a scenario without radios. */
void air_close(struct air *air);
void air_reset_counts(struct air *air);
json_t *air_measure(const struct air *air);

#endif
