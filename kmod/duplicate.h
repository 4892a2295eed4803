/* SPDX-License-Identifier: GPL-2.0-only */
/* Detection of duplicate and looping unicast packets. */
#ifndef _MARAS_DUPLICATE_H
#define _MARAS_DUPLICATE_H

#include <linux/siphash.h>
#include <linux/skbuff.h>

#define MARAS_DIGEST_SETS 256
#define MARAS_DIGEST_WAYS 4

struct maras_digest {
	u32 hash;
	u32 seen;
};

/* This has no lock: a race between CPUs can only let a duplicate through. */
struct maras_duplicates {
	siphash_key_t key;
	unsigned long lifetime; /* of a digest, in jiffies */
	struct maras_digest sets[MARAS_DIGEST_SETS][MARAS_DIGEST_WAYS];
};

void maras_duplicates_init(struct maras_duplicates *duplicates,
			   unsigned long lifetime);
/* Marks a writable packet that is about to be sent again. */
void maras_mark_duplicate(struct sk_buff *skb);
/* Prepares a packet that is about to be replicated. May return -ENOMEM. */
int maras_mark_replicated(struct sk_buff *skb);
bool maras_is_duplicate(struct maras_duplicates *duplicates,
			const struct sk_buff *skb, bool relayed);
/* Whether @skb has left this node before, with a higher TTL. */
bool maras_has_looped(struct maras_duplicates *duplicates,
		      const struct sk_buff *skb);

#endif /* _MARAS_DUPLICATE_H */
