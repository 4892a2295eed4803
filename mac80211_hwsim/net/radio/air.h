/* SPDX-License-Identifier: GPL-2.0-only */
/* Gives the nodes their radios, and carries their frames through the medium. */
#ifndef NET_RADIO_AIR_H
#define NET_RADIO_AIR_H

#include "net/meter.h"
#include "net/network.h"
#include "net/radio/radio.h"

struct air;

/* Each broadcast first waits a random time, of up to the spread. */
struct air *air_open(struct lab_network *network, struct meter *meter,
		     const struct radio_cell *cell,
		     uint32_t broadcast_spread_us, struct error *error);
/* The rest take NULL for a scenario without radios. */
void air_close(struct air *air);
/* Drops the node's frames, and has it meet its neighbours anew. */
void air_reset_node(struct air *air, unsigned int node);
void air_reset_counts(struct air *air);
json_t *air_measure(const struct air *air);

#endif
