/* SPDX-License-Identifier: GPL-2.0-only */
/* Which gateway each connection's packets are tunnelled to. It does no I/O. */
#ifndef MARASD_ROUTER_STEERING_H
#define MARASD_ROUTER_STEERING_H

#include "marasd/linux/fib.h"
#include "marasd/services/uplink.h"

/* A connection's mark holds a slot, from 1 on, which stands for its gateway. */
#define SLOTS 12
/* These lead to &steering.next, to the main table, and to the elected gateway. */
#define SLOT_NEXT 13
#define SLOT_NONE 14
#define SLOT_ELECTED 15
/* Each slot has a routing table, whose number is so much higher. */
#define SLOT_TABLES (100 * FIB_TRANSIT_TABLE)

struct steering {
	/* The tunnel's interface, or 0 if no route may lead into it. */
	uint32_t ifindex;
	/* The slot of new connections, or 0 if they go to the elected gateway. */
	unsigned int slot;
	/* How many times a slot has been taken from another gateway. */
	unsigned int reused;
	struct address gateways[SLOTS + 1];
	/* Where a gateway passes connections that are not its own, or "none". */
	struct address next;
};

/* Gives the chosen gateway a slot. */
void steering_choose(struct steering *steering, const struct uplinks *uplinks);
/* A fib_visitor, whose context is the struct steering. It finds slots in use. */
void steering_recall(void *context, const struct fib_route *route);
/* It is no host's address, and only shows the firewall which route was taken. */
struct address slot_next_hop(enum family family, unsigned int slot);

static inline uint32_t slot_mark(unsigned int slot)
{
	return slot << FIB_MARK_SHIFT;
}

#endif
