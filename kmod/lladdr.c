// SPDX-License-Identifier: GPL-2.0-only
/*
 * The link-address cache remembers which link address each control packet came
 * from, since a UDP socket does not tell the daemon. An entry takes effect only
 * if the daemon accepts the packet and adds its sender as a neighbour.
 */

#include <linux/jhash.h>
#include <linux/random.h>
#include <linux/string.h>
#include <net/ipv6.h>

#include "lladdr.h"

void maras_lladdr_cache_init(struct maras_lladdr_cache *cache)
{
	spin_lock_init(&cache->lock);
	cache->seed = get_random_u32();
}

static struct maras_lladdr_entry *maras_lladdr_slot(
	struct maras_lladdr_cache *cache, u32 ifindex,
	const struct in6_addr *address)
{
	u32 hash = jhash(address, sizeof(*address), cache->seed + ifindex);

	return &cache->entries[hash % MARAS_LLADDR_SLOTS];
}

void maras_lladdr_store(struct maras_lladdr_cache *cache, u32 ifindex,
			const struct in6_addr *address, const u8 *link_address)
{
	struct maras_lladdr_entry *entry = maras_lladdr_slot(cache, ifindex,
							     address);

	spin_lock_bh(&cache->lock);
	entry->ifindex = ifindex;
	entry->address = *address;
	memcpy(entry->link_address, link_address, ETH_ALEN);
	spin_unlock_bh(&cache->lock);
}

bool maras_lladdr_lookup(struct maras_lladdr_cache *cache, u32 ifindex,
			 const struct in6_addr *address, u8 *link_address)
{
	struct maras_lladdr_entry *entry = maras_lladdr_slot(cache, ifindex,
							     address);
	bool found;

	spin_lock_bh(&cache->lock);
	found = entry->ifindex == ifindex &&
		ipv6_addr_equal(&entry->address, address);
	memcpy(link_address, entry->link_address, ETH_ALEN);
	spin_unlock_bh(&cache->lock);
	return found;
}
