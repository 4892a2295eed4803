/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_DUPLICATE_H
#define _MARAS_DUPLICATE_H

#include <linux/siphash.h>
#include <linux/skbuff.h>

#define MARAS_DIGEST_SETS 256
#define MARAS_DIGEST_WAYS 4

struct maras_mesh;

struct maras_digest {
	u32 hash;
	u32 seen;
};

/* No lock: a race between CPUs can only let a copy through. */
struct maras_duplicates {
	siphash_key_t key;
	struct maras_digest sets[MARAS_DIGEST_SETS][MARAS_DIGEST_WAYS];
};

void maras_duplicates_init(struct maras_duplicates *duplicates);
/* @skb is writable, and about to be sent again. */
void maras_mark_copy(struct maras_mesh *mesh, struct sk_buff *skb);
/* The same for one that is about to leave by several hops; or -ENOMEM. */
int maras_mark_copies(struct sk_buff *skb);
bool maras_is_duplicate(struct maras_mesh *mesh, const struct sk_buff *skb,
			bool relayed);
/* Whether @skb has left this node before, with a higher TTL. */
bool maras_has_looped(struct maras_mesh *mesh, const struct sk_buff *skb);

#endif /* _MARAS_DUPLICATE_H */
