// SPDX-License-Identifier: GPL-2.0-only
/*
 * The neighbour table. A neighbour has its own link address, so that no packet
 * ever waits behind ARP or neighbour discovery for a node that has died. The
 * hash tables span all namespaces, because a TX status names only a device and
 * a link address.
 */

#include <linux/etherdevice.h>
#include <linux/hashtable.h>
#include <linux/jhash.h>

#include "neighbour.h"

static DEFINE_READ_MOSTLY_HASHTABLE(maras_by_address, 10);
static DEFINE_READ_MOSTLY_HASHTABLE(maras_by_link_address, 10);

static u32 maras_hash(const struct net_device *dev, const void *key, u32 length)
{
	return jhash(key, length, hash32_ptr(dev));
}

struct maras_neighbour *maras_neighbour_find(const struct net_device *dev,
					     const struct in6_addr *address)
{
	u32 hash = maras_hash(dev, address, sizeof(*address));
	struct maras_neighbour *neighbour;

	hash_for_each_possible_rcu(maras_by_address, neighbour, by_address,
				   hash, lockdep_is_held(&maras_mutex))
		if (neighbour->dev == dev &&
		    ipv6_addr_equal(&neighbour->address, address))
			return neighbour;
	return NULL;
}

struct maras_neighbour *maras_neighbour_by_link(const struct net_device *dev,
						const u8 *link_address,
						bool ipv6)
{
	u32 hash = maras_hash(dev, link_address, ETH_ALEN);
	struct maras_neighbour *neighbour, *other = NULL;

	hash_for_each_possible_rcu(maras_by_link_address, neighbour,
				   by_link_address, hash) {
		if (neighbour->dev != dev ||
		    memcmp(neighbour->link_address, link_address, ETH_ALEN))
			continue;
		if (maras_address_is_ipv6(&neighbour->address) == ipv6)
			return neighbour;
		other = neighbour;
	}
	return other;
}

static void maras_neighbour_link(struct maras_neighbour *neighbour,
				 const u8 *link_address)
{
	memcpy(neighbour->link_address, link_address, ETH_ALEN);
	hash_add_rcu(maras_by_link_address, &neighbour->by_link_address,
		     maras_hash(neighbour->dev, link_address, ETH_ALEN));
}

static int maras_neighbour_add(struct maras_mesh *mesh, struct net_device *dev,
			       const struct in6_addr *address,
			       const u8 *link_address)
{
	struct maras_neighbour *neighbour;

	if (!link_address)
		return -EHOSTUNREACH;
	if (mesh->neighbour_count == MARAS_MAX_NEIGHBOURS)
		return -ENOSPC;
	neighbour = kzalloc(sizeof(*neighbour), GFP_KERNEL);
	if (!neighbour)
		return -ENOMEM;
	neighbour->dev = dev;
	neighbour->ifindex = dev->ifindex;
	neighbour->address = *address;
	neighbour->mesh = mesh;
	neighbour->refs = 1;
	neighbour->wants_tx_status = maras_is_radio(dev) &&
				     maras_has(mesh, MARAS_F_TX_STATUS);
	maras_tx_status_reset(&neighbour->tx);

	maras_neighbour_link(neighbour, link_address);
	hash_add_rcu(maras_by_address, &neighbour->by_address,
		     maras_hash(dev, address, sizeof(*address)));
	list_add_tail(&neighbour->node, &mesh->neighbours);
	mesh->neighbour_count++;
	return 0;
}

/* With @link_address NULL, a known neighbour keeps the one it has. */
int maras_neighbour_set(struct maras_mesh *mesh, struct net_device *dev,
			const struct in6_addr *address, const u8 *link_address)
{
	struct maras_neighbour *neighbour = maras_neighbour_find(dev, address);

	lockdep_assert_held(&maras_mutex);
	if (!neighbour)
		return maras_neighbour_add(mesh, dev, address, link_address);

	if (link_address &&
	    memcmp(neighbour->link_address, link_address, ETH_ALEN)) {
		/* A reader that is led into the other chain misses, once. */
		hash_del_rcu(&neighbour->by_link_address);
		maras_neighbour_link(neighbour, link_address);
	}
	WRITE_ONCE(neighbour->failed, false);
	return 0;
}

void maras_neighbour_put(struct maras_neighbour *neighbour)
{
	lockdep_assert_held(&maras_mutex);
	if (!--neighbour->refs)
		kfree_rcu(neighbour, rcu);
}

void maras_neighbour_delete(struct maras_neighbour *neighbour)
{
	lockdep_assert_held(&maras_mutex);
	WRITE_ONCE(neighbour->deleted, true);
	hash_del_rcu(&neighbour->by_address);
	hash_del_rcu(&neighbour->by_link_address);
	list_del(&neighbour->node);
	neighbour->mesh->neighbour_count--;
	maras_neighbour_put(neighbour);
}

void maras_neighbours_prune(struct maras_mesh *mesh,
			    const struct net_device *dev, bool keep_ipv4,
			    bool keep_ipv6)
{
	struct maras_neighbour *neighbour, *next;

	lockdep_assert_held(&maras_mutex);
	list_for_each_entry_safe(neighbour, next, &mesh->neighbours, node) {
		bool ipv6 = maras_address_is_ipv6(&neighbour->address);

		if (neighbour->dev == dev && !(ipv6 ? keep_ipv6 : keep_ipv4))
			maras_neighbour_delete(neighbour);
	}
}
