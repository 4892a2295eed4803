/* SPDX-License-Identifier: GPL-2.0-only */
/* A radio, through nl80211. Functions return 0 or a negative errno. */
#ifndef MARASCTL_HOST_WIFI_H
#define MARASCTL_HOST_WIFI_H

#include <linux/nl80211.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/error.h"
#include "marasctl/format.h"

#define WIFI_MAX_NAME 32
#define WIFI_MAX_CHANNELS 128
#define WIFI_MAX_CELLS 64

/* In the 2.4 and 5 GHz bands, where channel numbers are unique. */
struct wifi_channel {
	unsigned int mhz;
	bool may_listen;
	bool may_start;
};

/* An IBSS. */
struct wifi_cell {
	char name[WIFI_MAX_NAME + 1];
	uint8_t bssid[6];
	unsigned int mhz;
};

struct wifi_cells {
	size_t count;
	struct wifi_cell cells[WIFI_MAX_CELLS];
};

struct wifi {
	int ifindex;
	uint32_t phy;
	enum nl80211_iftype type;
	uint8_t link_address[6];
	bool can_ibss;
	bool can_mesh;
	bool has_tx_status;
	bool saves_power;
	/* The cell that it is in; @cell.mhz is 0 if there is none. */
	struct wifi_cell cell;
	size_t channel_count;
	struct wifi_channel channels[WIFI_MAX_CHANNELS];
};

/* Fails if the interface is no radio. */
int wifi_get(struct wifi *wifi, int ifindex);
int wifi_set_type(int ifindex, enum nl80211_iftype type);
int wifi_set_power_save(int ifindex, bool on);
int wifi_join(int ifindex, const struct wifi_cell *cell);
/* Listens on every channel, for some seconds. The interface must be up. */
int wifi_scan(const struct wifi *wifi, struct wifi_cells *found);
/* Lists the cells in the kernel's cached scan results. */
int wifi_list_cells(int ifindex, struct wifi_cells *found);
/* Whether an 802.11s interface relays frames by itself. */
bool wifi_mesh_forwards(int ifindex);

int wifi_parse_channel(const char *text, unsigned int *number,
		       struct error *error);
unsigned int wifi_channel_number(unsigned int mhz);
/* Returns NULL if there is none. @number 0 finds the lowest that may start a cell. */
const struct wifi_channel *wifi_find_channel(const struct wifi *wifi,
					     unsigned int number);
struct string wifi_format_bssid(const uint8_t *bssid);

#endif
