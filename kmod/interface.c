// SPDX-License-Identifier: GPL-2.0-only

#include <net/ip.h>

#include "interface.h"
#include "neighbour.h"

static void maras_update_mtu(struct maras_mesh *mesh)
{
	struct maras_interface *interface;
	unsigned int mtu = IP_MAX_MTU;

	list_for_each_entry(interface, &mesh->interfaces, node)
		mtu = min(mtu, READ_ONCE(interface->dev->mtu));
	WRITE_ONCE(mesh->mtu, max_t(unsigned int, mtu, IPV4_MIN_MTU));
}

struct maras_interface *maras_interface_by_index(struct maras_mesh *mesh,
						 u32 ifindex)
{
	struct maras_interface *interface;

	lockdep_assert_held(&maras_mutex);
	list_for_each_entry(interface, &mesh->interfaces, node)
		if (interface->dev->ifindex == ifindex)
			return interface;
	return NULL;
}

/*
 * The caller found @dev by its index while holding maras_mutex. A device is
 * unlisted before NETDEV_UNREGISTER, so that event is still to come.
 */
int maras_interface_set(struct maras_mesh *mesh, struct net_device *dev,
			__be32 prefix, __be32 mask)
{
	struct maras_interface *old = maras_interface_find(mesh, dev), *added;

	lockdep_assert_held(&maras_mutex);
	if (!old && mesh->interface_count == MARAS_MAX_INTERFACES)
		return -ENOSPC;
	added = kzalloc(sizeof(*added), GFP_KERNEL);
	if (!added)
		return -ENOMEM;
	added->dev = dev;
	added->mask = mask;
	added->prefix = prefix & mask;

	if (old) {
		list_replace_rcu(&old->node, &added->node);
		kfree_rcu(old, rcu);
		return 0;
	}
	/* A packet that meets the first interface must not meet an MTU of 0. */
	maras_update_mtu(mesh);
	list_add_tail_rcu(&added->node, &mesh->interfaces);
	mesh->interface_count++;
	maras_update_mtu(mesh);
	return 0;
}

void maras_interface_delete(struct maras_mesh *mesh,
			    struct maras_interface *interface)
{
	lockdep_assert_held(&maras_mutex);
	maras_neighbours_delete(mesh, interface->dev);
	list_del_rcu(&interface->node);
	mesh->interface_count--;
	maras_update_mtu(mesh);
	kfree_rcu(interface, rcu);
}

void maras_interfaces_delete(struct maras_mesh *mesh)
{
	struct maras_interface *interface, *next;

	list_for_each_entry_safe(interface, next, &mesh->interfaces, node)
		maras_interface_delete(mesh, interface);
}

/* Removing the notifier replays NETDEV_UNREGISTER for every device. */
static int maras_device_event(struct notifier_block *block, unsigned long event,
			      void *data)
{
	struct net_device *dev = netdev_notifier_info_to_dev(data);
	struct maras_interface *interface;
	struct maras_mesh *mesh;

	if (event != NETDEV_UNREGISTER && event != NETDEV_PRE_TYPE_CHANGE &&
	    event != NETDEV_CHANGEMTU)
		return NOTIFY_DONE;

	mutex_lock(&maras_mutex);
	mesh = maras_mesh_of(dev_net(dev));
	interface = mesh ? maras_interface_find(mesh, dev) : NULL;
	if (interface && event == NETDEV_CHANGEMTU)
		maras_update_mtu(mesh);
	else if (interface)
		maras_interface_delete(mesh, interface);
	mutex_unlock(&maras_mutex);
	return NOTIFY_DONE;
}

static struct notifier_block maras_device_notifier = {
	.notifier_call = maras_device_event,
};

int __init maras_interface_init(void)
{
	return register_netdevice_notifier(&maras_device_notifier);
}

void maras_interface_exit(void)
{
	unregister_netdevice_notifier(&maras_device_notifier);
}
