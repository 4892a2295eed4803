/* SPDX-License-Identifier: GPL-2.0-only */
/* The module's state and counters in one network namespace. */
#ifndef _MARAS_MESH_H
#define _MARAS_MESH_H

#include <linux/mutex.h>
#include <linux/netfilter.h>
#include <linux/rhashtable-types.h>
#include <linux/workqueue.h>
#include <net/netns/generic.h>

#include "bounds.h"
#include "duplicate.h"
#include "lladdr.h"
#include "uapi/maras.h"

#define MARAS_FEATURES                                                   \
	(MARAS_F_TX_STATUS | MARAS_F_SALVAGE | MARAS_F_DROP_DUPLICATES | \
	 MARAS_F_HASH_TCP | MARAS_F_MULTICAST | MARAS_F_DEFLECT_LOOPS |  \
	 MARAS_F_ROUND_ROBIN | MARAS_F_REPLICATE |                       \
	 (IS_ENABLED(CONFIG_IPV6) ? MARAS_F_IPV6 : 0))

/* RFC 5498. The daemon's core uses it under every protocol. */
#define MARAS_MANET_PORT 269
#define MARAS_MAX_HOOKS 6
#define MARAS_GATEWAY_SLOTS 256

struct genl_family;

/* Fixed from the moment a daemon attaches. Times are in jiffies. */
struct maras_settings {
	u32 features;
	__be16 control_port;
	unsigned long hold;
	unsigned long linger;
	unsigned long flow_delay;
	unsigned long flow_sample;
	u32 multicast_rate;
};

struct maras_counters {
	unsigned long value[__MARAS_C_COUNT];
};

struct maras_mesh {
	struct net *net; /* outlives the mesh */
	struct maras_settings settings;
	const struct genl_family *family; /* for events */
	u32 owner; /* the daemon's netlink port ID; 0 once that has closed */
	unsigned int mtu; /* the interfaces' least: a packet may leave by any */
	struct list_head interfaces;
	unsigned int interface_count;
	struct rhashtable routes;
	struct list_head route_list; /* the same routes, for dumps */
	unsigned int route_count;
	unsigned int source_route_count; /* of routes that name a source */
	struct list_head neighbours;
	unsigned int neighbour_count;
	struct maras_counters __percpu *counters;
	struct maras_flow_batch __percpu *flows;
	struct maras_multicast *multicast; /* NULL if none is relayed */
	struct nf_hook_ops hooks[MARAS_MAX_HOOKS];
	unsigned int hook_count;
	struct maras_hold *hold;
	struct maras_lladdr_cache lladdrs;
	struct maras_duplicates duplicates;
	/* The gateways of frames that await TX status, by their tags. */
	struct in6_addr gateways[MARAS_GATEWAY_SLOTS];
};

struct maras_net {
	struct maras_mesh __rcu *mesh;
	struct delayed_work linger; /* deletes a mesh whose daemon has gone */
};

/* Protects every mesh's tables, which packets read under RCU. Nests in RTNL. */
extern struct mutex maras_mutex;
extern unsigned int maras_net_id;

struct maras_mesh *maras_mesh_of(const struct net *net);

static inline struct maras_net *maras_net(const struct net *net)
{
	return net_generic(net, maras_net_id);
}

static inline bool maras_has(const struct maras_mesh *mesh,
			     enum maras_feature feature)
{
	return mesh->settings.features & feature;
}

static inline bool maras_is_control_port(const struct maras_mesh *mesh,
					 __be16 port)
{
	return port && (port == mesh->settings.control_port ||
			port == htons(MARAS_MANET_PORT));
}

static inline void maras_count(struct maras_mesh *mesh,
			       enum maras_counter counter)
{
	this_cpu_inc(mesh->counters->value[counter]);
}

#endif /* _MARAS_MESH_H */
