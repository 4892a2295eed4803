/* SPDX-License-Identifier: GPL-2.0-only */
/* Gives each node a radio, and carries their frames through the medium. */
#ifndef TESTBED_AIR_H
#define TESTBED_AIR_H

#include "testbed/meter.h"
#include "testbed/network.h"
#include "testbed/radio.h"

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
