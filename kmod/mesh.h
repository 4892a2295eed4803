/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_MESH_H
#define _MARAS_MESH_H

#include <linux/mutex.h>
#include <linux/netfilter.h>
#include <linux/rhashtable-types.h>
#include <linux/skbuff.h>

#include "duplicate.h"
#include "heard.h"
#include "hold.h"
#include "report.h"
#include "uapi/maras.h"

#define MARAS_FEATURES                                                       \
	(MARAS_F_FRAME_REPORTS | MARAS_F_SALVAGE | MARAS_F_DROP_DUPLICATES | \
	 MARAS_F_PIN_TCP | MARAS_F_MULTICAST | MARAS_F_DEFLECT_LOOPS |       \
	 MARAS_F_TAKE_TURNS | MARAS_F_COPIES |                               \
	 (IS_ENABLED(CONFIG_IPV6) ? MARAS_F_IPV6 : 0))

/* RFC 5498. The daemon's core uses it under every protocol. */
#define MARAS_MANET_PORT 269
#define MARAS_MAX_HOOKS 6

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

/**
 * struct maras_mesh - all the module's state in one network namespace
 * @net: the namespace, which outlives this
 * @settings: as the daemon gave them
 * @owner: port ID of the daemon's socket; 0 once that has closed
 * @mtu: the least among @interfaces, since a packet may leave by any
 * @interfaces: RCU list of &struct maras_interface
 * @interface_count: its length
 * @routes: of &struct maras_route, for packets to find
 * @route_list: the same, for dumps
 * @route_count: its length
 * @source_route_count: how many routes name a source
 * @neighbours: list of &struct maras_neighbour
 * @neighbour_count: its length
 * @counters: by &enum maras_counter
 * @journals: flows that are yet to be reported
 * @multicast: the relay, or NULL if multicast is left alone
 * @hooks: where packets come in
 * @hook_count: how many of them are in use
 * @hold: packets that wait for a route
 * @heard: link addresses of recent control packets
 * @duplicates: digests of recent data packets
 * @gateways: those that reported frames were bound for
 *
 * Writers hold maras_mutex. Packets read under RCU.
 */
struct maras_mesh {
	struct net *net;
	struct maras_settings settings;
	u32 owner;
	unsigned int mtu;
	struct list_head interfaces;
	unsigned int interface_count;
	struct rhashtable routes;
	struct list_head route_list;
	unsigned int route_count;
	unsigned int source_route_count;
	struct list_head neighbours;
	unsigned int neighbour_count;
	struct maras_counters __percpu *counters;
	struct maras_journal __percpu *journals;
	struct maras_multicast *multicast;
	struct nf_hook_ops hooks[MARAS_MAX_HOOKS];
	unsigned int hook_count;
	struct maras_hold hold;
	struct maras_heard heard;
	struct maras_duplicates duplicates;
	struct maras_gateways gateways;
};

/*
 * Serialises every change to every mesh. Nests inside the RTNL, which is needed
 * too where an interface may come or go.
 */
extern struct mutex maras_mutex;

struct maras_mesh *maras_mesh_of(const struct net *net);
int maras_mesh_attach(struct net *net, u32 owner,
		      const struct maras_settings *settings);
void maras_mesh_detach(struct net *net);

/* For a packet that lives on, or that the caller frees. */
void maras_count_drop(struct maras_mesh *mesh, const struct sk_buff *skb,
		      enum maras_counter reason);
/* For a packet that is gone already. */
void maras_count_loss(struct maras_mesh *mesh, const struct maras_key *key,
		      enum maras_counter reason);

int maras_mesh_init(void);
void maras_mesh_exit(void);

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

static inline void maras_drop(struct maras_mesh *mesh, struct sk_buff *skb,
			      enum maras_counter reason)
{
	maras_count_drop(mesh, skb, reason);
	kfree_skb(skb);
}

#endif /* _MARAS_MESH_H */
