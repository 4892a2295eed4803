/* SPDX-License-Identifier: GPL-2.0-only */
/* What "iw" would do to a node's radios, without the fork. */
#ifndef NET_RADIO_RADIO_H
#define NET_RADIO_RADIO_H

#include "net/node.h"
#include "net/setting.h"
#include "scenario/scenario.h"

#define RADIO_NETWORK_NAME "maras-lab"

extern const uint8_t radio_bssid[ETH_ALEN];
/* Under the names of "iw dev NAME set mesh_param". */
extern const struct kernel_setting radio_mesh_settings[];

/* An IBSS, or an 802.11s mesh with its settings. */
struct radio_cell {
	bool is_mesh;
	struct kernel_settings mesh;
};

/* The place in hwsim's table for that band of the legacy rate nearest to this one. */
unsigned int radio_rate_index(uint32_t kbps, unsigned int channel);

/* Moves the only radio of the first namespace into the second, as its next wlanN. */
int radio_move(const struct lab_node *from, struct lab_node *to,
	       struct error *error);
/* Brings the node's radios up, in the lab's one network. */
int radio_join(const struct lab_node *node, const struct scenario *scenario,
	       const struct radio_cell *cell, struct error *error);

#endif
