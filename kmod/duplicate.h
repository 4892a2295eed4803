/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_DUPLICATE_H
#define _MARAS_DUPLICATE_H

#include <linux/siphash.h>
#include <linux/skbuff.h>

#define MARAS_DUPLICATE_SLOTS 1024

struct maras_mesh;

struct maras_digest {
	u32 hash;
	u32 seen;
};

/* No lock: a race between CPUs can only let a copy through. */
struct maras_duplicates {
	siphash_key_t key;
	struct maras_digest digests[MARAS_DUPLICATE_SLOTS];
};

void maras_duplicates_init(struct maras_duplicates *duplicates);
bool maras_is_duplicate(struct maras_mesh *mesh, const struct sk_buff *skb,
			bool relayed);

#endif /* _MARAS_DUPLICATE_H */
