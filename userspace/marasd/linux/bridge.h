/* SPDX-License-Identifier: GPL-2.0-only */
/* Who is on a bridge, by its forwarding database and its neighbour tables. */
#ifndef MARASD_LINUX_BRIDGE_H
#define MARASD_LINUX_BRIDGE_H

#include "lib/os/netlink.h"

/* @address is NULL if only a frame was seen. */
typedef void bridge_visitor(void *context, const uint8_t *link_address,
			    const struct address *address);

struct bridge {
	/* 0 while it is not watched. */
	uint32_t ifindex;
	struct nl_sock *events;
	bridge_visitor *visit;
	void *context;
};

/* Set the visitor first. Visits those that are there, and returns a descriptor or -1. */
int bridge_open(struct bridge *bridge, uint32_t ifindex);
/* Visits those that have come. */
void bridge_read(struct bridge *bridge);
void bridge_close(struct bridge *bridge);

/* Asks that host for its address, and meanwhile sends its packets there. */
void bridge_probe(const struct bridge *bridge, const uint8_t *link_address,
		  const struct address *address);
/* After these, the visitor is called again when the host is next heard. */
void bridge_forget_address(const struct bridge *bridge,
			   const struct address *address);
void bridge_forget_host(const struct bridge *bridge,
			const uint8_t *link_address);

#endif
