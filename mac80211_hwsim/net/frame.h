/* SPDX-License-Identifier: GPL-2.0-only */
/* Looks into a frame just far enough to tell whose it is. */
#ifndef NET_FRAME_H
#define NET_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum frame_kind {
	FRAME_OTHER,
	FRAME_BEACON,
	FRAME_ARP,
	FRAME_IPV4,
};

struct frame_summary {
	enum frame_kind kind;
	/* Relays passed inside batman-adv or 802.11s, which IP cannot see. */
	unsigned int hidden_relays;

	/* The rest is for IPv4, in host byte order. */
	uint32_t source, destination;
	uint8_t protocol;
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
