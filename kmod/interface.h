/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_INTERFACE_H
#define _MARAS_INTERFACE_H

#include <linux/netdevice.h>
#include <linux/rculist.h>

#include "mesh.h"

struct maras_prefix {
	struct in6_addr address;
	struct in6_addr mask;
};

/**
 * struct maras_interface - a device on the mesh
 * @node: in &maras_mesh.interfaces
 * @dev: no reference is held; this is deleted when the device unregisters
 * @rcu: for freeing
 * @has_ipv4: some prefix is of that family
 * @has_ipv6: likewise
 * @prefix_count: fixed; other prefixes make another, which replaces this one
 * @prefixes: the addresses that are mesh nodes
 */
struct maras_interface {
	struct list_head node;
	struct net_device *dev;
	struct rcu_head rcu;
	bool has_ipv4;
	bool has_ipv6;
	unsigned int prefix_count;
	struct maras_prefix prefixes[];
};

int maras_interface_add_prefix(struct maras_mesh *mesh, struct net_device *dev,
			       const struct maras_prefix *prefix);
int maras_interface_delete_prefix(struct maras_mesh *mesh,
				  struct maras_interface *interface,
				  const struct maras_prefix *prefix);
void maras_interface_delete(struct maras_mesh *mesh,
			    struct maras_interface *interface);
void maras_interfaces_delete(struct maras_mesh *mesh);
struct maras_interface *maras_interface_by_index(struct maras_mesh *mesh,
						 u32 ifindex);

int maras_interface_init(void);
void maras_interface_exit(void);

static inline struct maras_interface *maras_interface_find(
	struct maras_mesh *mesh, const struct net_device *dev)
{
	struct maras_interface *interface;

	list_for_each_entry_rcu(interface, &mesh->interfaces, node,
				lockdep_is_held(&maras_mutex))
		if (interface->dev == dev)
			return interface;
	return NULL;
}

static inline bool maras_prefix_covers(const struct maras_prefix *prefix,
				       const struct in6_addr *address)
{
	return !ipv6_masked_addr_cmp(address, &prefix->mask, &prefix->address);
}

/* Whether @address is a mesh node's, as seen through @interface. */
static inline bool maras_interface_covers(
	const struct maras_interface *interface, const struct in6_addr *address)
{
	unsigned int i;

	for (i = 0; i < interface->prefix_count; i++)
		if (maras_prefix_covers(&interface->prefixes[i], address))
			return true;
	return false;
}

static inline bool maras_interface_serves(
	const struct maras_interface *interface, bool ipv6)
{
	return ipv6 ? interface->has_ipv6 : interface->has_ipv4;
}

static inline bool maras_is_radio(const struct net_device *dev)
{
#if IS_ENABLED(CONFIG_CFG80211)
	return dev->ieee80211_ptr;
#else
	return false;
#endif
}

#endif /* _MARAS_INTERFACE_H */
