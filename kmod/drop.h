/* SPDX-License-Identifier: GPL-2.0-only */
/* Accounting for dropped packets. */
#ifndef _MARAS_DROP_H
#define _MARAS_DROP_H

#include "key.h"
#include "mesh.h"

/* Counts a packet that has been freed already. */
void maras_count_loss(struct maras_mesh *mesh, const struct maras_key *key,
		      enum maras_counter reason);
/* Counts a packet, and leaves it to the caller. */
void maras_count_drop(struct maras_mesh *mesh, const struct sk_buff *skb,
		      enum maras_counter reason);

static inline void maras_drop(struct maras_mesh *mesh, struct sk_buff *skb,
			      enum maras_counter reason)
{
	maras_count_drop(mesh, skb, reason);
	kfree_skb(skb);
}

#endif /* _MARAS_DROP_H */
