/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_NEIGHBOUR_H
#define _MARAS_NEIGHBOUR_H

#include <linux/if_ether.h>
#include <linux/netdevice.h>

#include "report.h"

struct maras_interface;
struct maras_mesh;

/**
 * struct maras_neighbour - a node that a frame can be addressed to
 * @dev: not to be used once @deleted is set
 * @link_address: changed in place; a frame that meets the change is lost
 * @failed: a frame failed, and the daemon has not vouched for it since
 * @deleted: only routes still point to it
 * @reported: its radio is asked what became of its frames
 * @address: with @ifindex, how the daemon names it
 * @ifindex: of @dev
 * @mesh: not to be used once @deleted is set
 * @users: the routes by it, and one for being listed; under maras_mutex
 * @node: in &maras_mesh.neighbours
 * @by_address: in the hash of all namespaces' neighbours by @address
 * @by_link_address: likewise
 * @rcu: for freeing
 * @frames: what the radio has said of its frames
 */
struct maras_neighbour {
	struct net_device *dev;
	u8 link_address[ETH_ALEN] __aligned(2);
	bool failed;
	bool deleted;
	bool reported;
	struct in6_addr address;
	u32 ifindex;
	struct maras_mesh *mesh;
	unsigned int users;
	struct list_head node;
	struct hlist_node by_address;
	struct hlist_node by_link_address;
	struct rcu_head rcu;
	struct maras_frames frames;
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
/* Deletes those on @dev, but for the families that @rest, if any, serves. */
void maras_neighbours_prune(struct maras_mesh *mesh,
			    const struct net_device *dev,
			    const struct maras_interface *rest);
void maras_neighbour_put(struct maras_neighbour *neighbour);

static inline bool maras_neighbour_is_usable(
	const struct maras_neighbour *neighbour)
{
	return !READ_ONCE(neighbour->failed) && !READ_ONCE(neighbour->deleted);
}

#endif /* _MARAS_NEIGHBOUR_H */
