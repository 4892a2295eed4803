/* SPDX-License-Identifier: GPL-2.0-only */
/* Cells, and those that a radio hears. Functions return 0 or a negative errno. */
#ifndef MARASCTL_HOST_SCAN_H
#define MARASCTL_HOST_SCAN_H

#include <stdint.h>

#include "marasctl/host/channel.h"
#include "marasctl/util/format.h"

#define WIFI_MAX_NAME 32
#define WIFI_MAX_CELLS 64

enum wifi_link {
	WIFI_IBSS,
	WIFI_MESH,
};

/* An IBSS, or an 802.11s mesh. */
struct wifi_cell {
	enum wifi_link link;
	bool is_encrypted;
	char name[WIFI_MAX_NAME + 1];
	/* In 802.11s, each node has its own. */
	uint8_t bssid[6];
	unsigned int mhz;
	/* A scan leaves these two 0. Without a rate, the radio takes its lowest. */
	struct wifi_span span;
	unsigned int broadcast_kbps;
};

struct wifi_cells {
	size_t count;
	struct wifi_cell cells[WIFI_MAX_CELLS];
};

/* Listens on every channel, for some seconds. The interface must be up. */
int wifi_scan(int ifindex, const struct wifi_channels *list,
	      struct wifi_cells *found);
/* Lists the cells in the kernel's cached scan results. */
int wifi_list_cells(int ifindex, struct wifi_cells *found);
/* Leaves @cell alone if the radio is in no IBSS. */
int wifi_get_own_ibss(int ifindex, struct wifi_cell *cell);

/* Returns "ibss" or "mesh", as --link takes them. */
const char *wifi_link_name(enum wifi_link link);
struct string wifi_format_bssid(const uint8_t *bssid);

#endif
