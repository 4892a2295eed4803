/* SPDX-License-Identifier: GPL-2.0-only */
/* Numbers the radios of a run, and says how well each hears another. */
#ifndef NET_RADIO_LINKS_H
#define NET_RADIO_LINKS_H

#include "medium/channel.h"
#include "net/network.h"

struct station {
	unsigned int node;
	unsigned int unit; /* N of wlanN */
	unsigned int channel;
	/* For a station of another network, which stands beside the node. */
	const struct event *interference;
};

struct radio_links {
	const struct lab_network *network;
	/* The nodes' radios in order, and then the other networks' stations. */
	struct station *stations;
	uint32_t count, own_count;
	/* For each node, its first radio. */
	uint32_t *first;
	/* For each ordered pair of stations. */
	struct cached_link *cache;
	uint64_t next_change_us;
};

void radio_links_init(struct radio_links *links,
		      const struct lab_network *network);
void radio_links_free(struct radio_links *links);

/* The radio with that address, or MEDIUM_NOBODY. */
uint32_t radio_links_find(const struct radio_links *links,
			  const uint8_t mac[ETH_ALEN]);
void radio_links_mac(const struct radio_links *links, uint32_t radio,
		     uint8_t mac[ETH_ALEN]);

/* Times may go back only by a little. */
struct medium_link radio_link(struct radio_links *links, uint64_t now_us,
			      uint32_t from, uint32_t to);
int radio_link_signal_dbm(struct radio_links *links, uint64_t now_us,
			  uint32_t from, uint32_t to);

#endif
