/* SPDX-License-Identifier: GPL-2.0-only */
/* What "iw" would do to a node's radio, without the fork. */
#ifndef NET_RADIO_RADIO_H
#define NET_RADIO_RADIO_H

#include "net/node.h"

#define RADIO_FREQUENCY_MHZ 2412

extern const uint8_t radio_bssid[ETH_ALEN];

enum radio_mode {
	RADIO_IBSS,
	RADIO_MESH_POINT,
};

/* The place in hwsim's table of the rate nearest to this one. */
unsigned int radio_rate_index(double rate_bps);

/* Moves the only radio of the first namespace into the second. */
int radio_move(const struct lab_node *from, struct lab_node *to,
	       struct error *error);
/* Brings the radio up, in the lab's one network, at that rate alone. */
int radio_join(const struct lab_node *node, enum radio_mode mode,
	       unsigned int rate_index, struct error *error);

#endif
