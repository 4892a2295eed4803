/* SPDX-License-Identifier: GPL-2.0-only */
/* The link-address cache. */
#ifndef _MARAS_LLADDR_H
#define _MARAS_LLADDR_H

#include <linux/if_ether.h>
#include <linux/in6.h>
#include <linux/spinlock.h>

#define MARAS_LLADDR_SLOTS 512

struct maras_lladdr_entry {
	u32 ifindex;
	struct in6_addr address;
	u8 link_address[ETH_ALEN];
};

struct maras_lladdr_cache {
	spinlock_t lock; /* protects entries; only control packets take it */
	u32 seed;
	struct maras_lladdr_entry entries[MARAS_LLADDR_SLOTS];
};

void maras_lladdr_cache_init(struct maras_lladdr_cache *cache);
void maras_lladdr_store(struct maras_lladdr_cache *cache, u32 ifindex,
			const struct in6_addr *address, const u8 *link_address);
bool maras_lladdr_lookup(struct maras_lladdr_cache *cache, u32 ifindex,
			 const struct in6_addr *address, u8 *link_address);

#endif /* _MARAS_LLADDR_H */
