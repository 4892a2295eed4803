/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_FORWARD_H
#define _MARAS_FORWARD_H

#include <linux/ip.h>
#include <net/route.h>

#include "mesh.h"
#include "route.h"

/*
 * Both consume the packet and run under RCU. @failures is how often it has
 * failed on the air at this node. @route may be NULL.
 */
void maras_forward(struct maras_mesh *mesh, struct maras_route *route,
		   struct sk_buff *skb, unsigned int failures);
void maras_transmit(struct maras_neighbour *neighbour, struct sk_buff *skb,
		    unsigned int failures);

void maras_forward_init(void);

static inline struct maras_key maras_key_of(const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);

	return (struct maras_key){ rt_nexthop(skb_rtable(skb), ip->daddr),
				   ip->saddr };
}

#endif /* _MARAS_FORWARD_H */
