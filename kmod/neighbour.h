/* SPDX-License-Identifier: GPL-2.0-only */
/* Neighbours, which are the next hops of routes. */
#ifndef _MARAS_NEIGHBOUR_H
#define _MARAS_NEIGHBOUR_H

#include <linux/if_ether.h>
#include <linux/netdevice.h>

#include "txstatus.h"

/* Routes may outlive a deleted neighbour's @dev and @mesh: check @deleted. */
struct maras_neighbour {
	struct net_device *dev;
	/* This changes in place. A frame that meets the change is lost. */
	u8 link_address[ETH_ALEN] __aligned(2);
	bool failed; /* from a failed frame until the daemon confirms it */
	bool deleted;
	bool wants_tx_status;
	struct in6_addr address; /* with ifindex, the daemon's name for it */
	u32 ifindex;
	struct maras_mesh *mesh;
	unsigned int refs; /* one for each route through it, one for node */
	struct list_head node; /* in mesh->neighbours */
	struct hlist_node by_address;
	struct hlist_node by_link_address;
	struct rcu_head rcu;
	struct maras_tx_status tx;
};

/* These two only compare @dev, which may therefore be stale. */
struct maras_neighbour *maras_neighbour_find(const struct net_device *dev,
					     const struct in6_addr *address);
/* A node is a neighbour once in each family; @ipv6 says which is preferred. */
struct maras_neighbour *maras_neighbour_by_link(const struct net_device *dev,
						const u8 *link_address,
						bool ipv6);

int maras_neighbour_set(struct maras_mesh *mesh, struct net_device *dev,
			const struct in6_addr *address, const u8 *link_address);
void maras_neighbour_delete(struct maras_neighbour *neighbour);
/* Deletes the neighbours on @dev, except in the families to be kept. */
void maras_neighbours_prune(struct maras_mesh *mesh,
			    const struct net_device *dev, bool keep_ipv4,
			    bool keep_ipv6);
void maras_neighbour_put(struct maras_neighbour *neighbour);

static inline bool maras_is_radio(const struct net_device *dev)
{
#if IS_ENABLED(CONFIG_CFG80211)
	return dev->ieee80211_ptr;
#else
	return false;
#endif
}

static inline bool maras_neighbour_is_usable(
	const struct maras_neighbour *neighbour)
{
	return !READ_ONCE(neighbour->failed) && !READ_ONCE(neighbour->deleted);
}

#endif /* _MARAS_NEIGHBOUR_H */
