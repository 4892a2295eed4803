/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_KEY_H
#define _MARAS_KEY_H

#include <linux/types.h>

/**
 * struct maras_key - what a packet is routed by
 * @destination: the mesh node that the FIB chose: a host, or its gateway
 * @source: the packet's source; in a route, 0 stands for any
 */
struct maras_key {
	__be32 destination;
	__be32 source;
};

static inline bool maras_key_covers(struct maras_key route,
				    struct maras_key packet)
{
	return route.destination == packet.destination &&
	       (!route.source || route.source == packet.source);
}

static inline bool maras_key_equal(struct maras_key a, struct maras_key b)
{
	return a.destination == b.destination && a.source == b.source;
}

#endif /* _MARAS_KEY_H */
