/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_INTERFACE_H
#define _MARAS_INTERFACE_H

#include <linux/netdevice.h>
#include <linux/rculist.h>

#include "mesh.h"

/**
 * struct maras_interface - a device on the mesh
 * @node: in &maras_mesh.interfaces
 * @dev: no reference is held; this is deleted when the device unregisters
 * @prefix: with @mask, the addresses that are mesh nodes
 * @mask: of @prefix
 * @rcu: for freeing
 */
struct maras_interface {
	struct list_head node;
	struct net_device *dev;
	__be32 prefix;
	__be32 mask;
	struct rcu_head rcu;
};

int maras_interface_set(struct maras_mesh *mesh, struct net_device *dev,
			__be32 prefix, __be32 mask);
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

/* Whether @address is a mesh node's, as seen through @dev. */
static inline bool maras_is_node(struct maras_mesh *mesh,
				 const struct net_device *dev, __be32 address)
{
	struct maras_interface *interface = maras_interface_find(mesh, dev);

	return interface && (address & interface->mask) == interface->prefix;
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
