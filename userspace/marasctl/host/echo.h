/* SPDX-License-Identifier: GPL-2.0-only */
/* ICMP echo packets of either family, with their IP headers. */
#ifndef MARASCTL_HOST_ECHO_H
#define MARASCTL_HOST_ECHO_H

#include "lib/address.h"

/* The most that either family's headers take. */
#define ECHO_HEADERS 48

struct echo {
	struct address source;
	struct address destination;
	bool is_reply;
	uint16_t id;
	uint16_t sequence;
};

/* Fills @length bytes, at least ECHO_HEADERS. Returns where the ICMP header starts. */
size_t echo_write(const struct echo *echo, uint8_t *packet, size_t length);
/* These return false for any other packet. The headers are enough. */
bool echo_read(struct echo *echo, const uint8_t *packet, size_t length);
/* Reads only the eight bytes of the ICMP header, and so no address. */
bool echo_read_icmp(struct echo *echo, enum family family,
		    const uint8_t *header);

#endif
