// SPDX-License-Identifier: GPL-2.0-only
/* A mesh lives from a daemon's attaching until a while after it has gone. */

#include <linux/netlink.h>
#include <linux/notifier.h>
#include <linux/rtnetlink.h>
#include <linux/workqueue.h>
#include <net/net_namespace.h>
#include <net/netns/generic.h>

#include "hook.h"
#include "interface.h"
#include "journal.h"
#include "mesh.h"
#include "multicast.h"
#include "packet.h"
#include "route.h"
#include "trace.h"

struct maras_net {
	struct maras_mesh __rcu *mesh;
	struct delayed_work linger;
};

DEFINE_MUTEX(maras_mutex);
static unsigned int maras_net_id __read_mostly;

static struct maras_net *maras_net(const struct net *net)
{
	return net_generic(net, maras_net_id);
}

static struct maras_mesh *maras_net_mesh(struct maras_net *mnet)
{
	return rcu_dereference_check(mnet->mesh, lockdep_is_held(&maras_mutex));
}

struct maras_mesh *maras_mesh_of(const struct net *net)
{
	return maras_net_mesh(maras_net(net));
}

void maras_count_loss(struct maras_mesh *mesh, const struct maras_key *key,
		      enum maras_counter reason)
{
	maras_count(mesh, reason);
	trace_maras_drop(mesh, key, reason);
}

void maras_count_drop(struct maras_mesh *mesh, const struct sk_buff *skb,
		      enum maras_counter reason)
{
	struct maras_key ends;

	maras_ends_of(skb, &ends);
	maras_count_loss(mesh, &ends, reason);
}

static struct maras_mesh *maras_mesh_alloc(
	struct net *net, const struct maras_settings *settings)
{
	struct maras_mesh *mesh = kvzalloc(sizeof(*mesh), GFP_KERNEL);

	if (!mesh)
		return NULL;
	mesh->net = net;
	mesh->settings = *settings;
	INIT_LIST_HEAD(&mesh->interfaces);
	INIT_LIST_HEAD(&mesh->neighbours);
	maras_hold_init(&mesh->hold);
	maras_heard_init(&mesh->heard);
	maras_duplicates_init(&mesh->duplicates);

	mesh->counters = alloc_percpu(struct maras_counters);
	if (!mesh->counters)
		goto err_mesh;
	if (maras_journals_create(mesh))
		goto err_counters;
	if (maras_multicast_create(mesh))
		goto err_journals;
	if (maras_routes_create(mesh))
		goto err_multicast;
	return mesh;

err_multicast:
	maras_multicast_destroy(mesh);
err_journals:
	maras_journals_destroy(mesh);
err_counters:
	free_percpu(mesh->counters);
err_mesh:
	kvfree(mesh);
	return NULL;
}

/* The hooks must be gone. Frame reports find a mesh through its neighbours. */
static void maras_mesh_free(struct maras_mesh *mesh)
{
	maras_interfaces_delete(mesh);
	synchronize_net();

	maras_hold_destroy(&mesh->hold);
	maras_routes_destroy(mesh);
	maras_multicast_destroy(mesh);
	maras_journals_destroy(mesh);
	free_percpu(mesh->counters);
	kvfree(mesh);
}

void maras_mesh_detach(struct net *net)
{
	struct maras_mesh *mesh = maras_mesh_of(net);

	lockdep_assert_held(&maras_mutex);
	if (!mesh)
		return;
	RCU_INIT_POINTER(maras_net(net)->mesh, NULL);
	maras_hooks_unregister(mesh);
	maras_mesh_free(mesh);
}

int maras_mesh_attach(struct net *net, u32 owner,
		      const struct maras_settings *settings)
{
	struct maras_mesh *mesh = maras_mesh_of(net);
	int err;

	lockdep_assert_held(&maras_mutex);
	if (mesh && mesh->owner && mesh->owner != owner)
		return -EBUSY;
	mesh = maras_mesh_alloc(net, settings);
	if (!mesh)
		return -ENOMEM;
	mesh->owner = owner;

	maras_mesh_detach(net);
	err = maras_hooks_register(mesh);
	if (err) {
		maras_mesh_free(mesh);
		return err;
	}
	rcu_assign_pointer(maras_net(net)->mesh, mesh);
	return 0;
}

static void maras_linger_over(struct work_struct *work)
{
	struct maras_net *mnet = container_of(work, struct maras_net,
					      linger.work);
	struct maras_mesh *mesh;

	rtnl_lock();
	mutex_lock(&maras_mutex);
	mesh = maras_net_mesh(mnet);
	if (mesh && !mesh->owner)
		maras_mesh_detach(mesh->net);
	mutex_unlock(&maras_mutex);
	rtnl_unlock();
}

static int maras_socket_event(struct notifier_block *block, unsigned long event,
			      void *data)
{
	struct netlink_notify *socket = data;
	struct maras_mesh *mesh;

	if (event != NETLINK_URELEASE || socket->protocol != NETLINK_GENERIC)
		return NOTIFY_DONE;

	mutex_lock(&maras_mutex);
	mesh = maras_mesh_of(socket->net);
	if (mesh && mesh->owner && mesh->owner == socket->portid) {
		WRITE_ONCE(mesh->owner, 0);
		mod_delayed_work(system_long_wq,
				 &maras_net(socket->net)->linger,
				 mesh->settings.linger);
	}
	mutex_unlock(&maras_mutex);
	return NOTIFY_DONE;
}

static struct notifier_block maras_socket_notifier = {
	.notifier_call = maras_socket_event,
};

static int __net_init maras_net_init(struct net *net)
{
	INIT_DELAYED_WORK(&maras_net(net)->linger, maras_linger_over);
	return 0;
}

/* Before any exit(): conntrack's waits for the packets that we may hold. */
static void __net_exit maras_net_pre_exit(struct net *net)
{
	/* No request can come any more, and most namespaces need no RTNL. */
	if (rcu_access_pointer(maras_net(net)->mesh)) {
		rtnl_lock();
		mutex_lock(&maras_mutex);
		maras_mesh_detach(net);
		mutex_unlock(&maras_mutex);
		rtnl_unlock();
	}
	cancel_delayed_work_sync(&maras_net(net)->linger);
}

static struct pernet_operations maras_net_ops = {
	.init = maras_net_init,
	.pre_exit = maras_net_pre_exit,
	.id = &maras_net_id,
	.size = sizeof(struct maras_net),
};

int __init maras_mesh_init(void)
{
	int err = register_pernet_subsys(&maras_net_ops);

	if (err)
		return err;
	err = netlink_register_notifier(&maras_socket_notifier);
	if (err)
		unregister_pernet_subsys(&maras_net_ops);
	return err;
}

void maras_mesh_exit(void)
{
	netlink_unregister_notifier(&maras_socket_notifier);
	unregister_pernet_subsys(&maras_net_ops);
}
