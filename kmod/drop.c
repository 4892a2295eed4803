// SPDX-License-Identifier: GPL-2.0-only
/* Counts and traces the packets that the module drops. */

#include "drop.h"
#include "packet.h"
#include "trace.h"

void maras_count_loss(struct maras_mesh *mesh, const struct maras_key *key,
		      enum maras_counter reason)
{
	maras_count(mesh, reason);
	trace_maras_drop(mesh, key, reason);
}

void maras_count_drop(struct maras_mesh *mesh, const struct sk_buff *skb,
		      enum maras_counter reason)
{
	struct maras_key addrs;

	maras_addrs_of(skb, &addrs);
	maras_count_loss(mesh, &addrs, reason);
}
