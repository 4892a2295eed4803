/* SPDX-License-Identifier: GPL-2.0-only */
/* Looks into a frame just far enough to tell whose it is. */
#ifndef NET_FRAME_H
#define NET_FRAME_H

#include <linux/if_ether.h>

#include "lib/address.h"

/* The first byte of an 802.11 frame. */
#define WIFI_DATA 0x08
#define WIFI_BEACON 0x80
#define WIFI_ACTION 0xd0
/* The first byte of an action frame's body. */
#define WIFI_CATEGORY_BLOCK_ACK 3

struct wifi_header {
	uint8_t control[2], duration[2];
	uint8_t receiver[ETH_ALEN], sender[ETH_ALEN], bssid[ETH_ALEN];
	uint8_t sequence[2];
};

enum frame_kind {
	FRAME_OTHER,
	FRAME_BEACON,
	/* What sets up and keeps up aggregation. */
	FRAME_BLOCK_ACK,
	FRAME_ARP,
	FRAME_IP,
};

struct frame_summary {
	enum frame_kind kind;
	/* These three are for 802.11. */
	bool is_data;
	uint8_t tid;
	uint16_t sequence;
	/* Relays passed inside batman-adv or 802.11s, which IP cannot see. */
	unsigned int hidden_relays;

	/* The rest is for IP, with numbers in host byte order. */
	struct address source, destination;
	uint8_t protocol, hop_limit;
	/* Zeroing the byte at this offset makes a relay drop the frame silently. */
	size_t vital_offset;
	bool later_fragment;
	/* Of UDP and TCP; 0 in a later fragment. */
	uint16_t source_port, destination_port;
	/* What this frame holds of a UDP payload. */
	const uint8_t *payload;
	size_t payload_bytes;
};

void frame_summarise_wifi(struct frame_summary *summary, const uint8_t *frame,
			  size_t bytes);
void frame_summarise_ethernet(struct frame_summary *summary,
			      const uint8_t *frame, size_t bytes);

#endif
