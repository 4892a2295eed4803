/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_FORWARD_H
#define _MARAS_FORWARD_H

#include "mesh.h"
#include "route.h"

/*
 * These consume the packet and run under RCU. @failures is how often it has
 * failed on the air at this node. @route may be NULL.
 */
void maras_forward(struct maras_mesh *mesh, struct maras_route *route,
		   const struct maras_key *key, struct sk_buff *skb,
		   unsigned int failures);
/* To that neighbour or not at all. */
void maras_transmit_direct(struct maras_neighbour *neighbour,
			   const struct maras_key *key, struct sk_buff *skb);
void maras_transmit_to_group(struct maras_mesh *mesh, struct net_device *dev,
			     const u8 *link_address, struct sk_buff *skb);

void maras_forward_init(void);

#endif /* _MARAS_FORWARD_H */
