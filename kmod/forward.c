// SPDX-License-Identifier: GPL-2.0-only
/* Sends a packet to the next hops selected for it, or holds it. */

#include <linux/etherdevice.h>

#include "compat.h"
#include "drop.h"
#include "forward.h"
#include "hold.h"
#include "nexthop.h"
#include "trace.h"

/* @tx is NULL if the frame's TX status is not wanted. */
static __always_inline void maras_xmit(
	struct maras_mesh *mesh, struct net_device *dev, const u8 *link_address,
	struct maras_tx_status *tx, const struct maras_key *key,
	struct sk_buff *skb, unsigned int failures)
{
	struct ethhdr *eth;
	int verdict;

	if (unlikely(skb_cow_head(skb, LL_RESERVED_SPACE(dev)))) {
		maras_drop(mesh, skb, MARAS_C_DROP_NO_MEMORY);
		return;
	}
	if (MARAS_COUNTS_IP_OUT && maras_is_ipv6(skb))
		maras_ipv6_count_out(dev, skb->len);
	else if (MARAS_COUNTS_IP_OUT)
		IP_UPD_PO_STATS(mesh->net, IPSTATS_MIB_OUT, skb->len);
	skb->dev = dev;
	eth = skb_push(skb, ETH_HLEN);
	ether_addr_copy(eth->h_dest, link_address);
	memcpy(eth->h_source, dev->dev_addr, ETH_ALEN);
	eth->h_proto = skb->protocol;

	if (tx)
		maras_tx_status_request(mesh, tx, key, skb, failures);
	verdict = dev_queue_xmit(skb);
	if (unlikely(net_xmit_eval(verdict)))
		maras_count_loss(mesh, key, MARAS_C_DROP_DEVICE);
}

static __always_inline void maras_xmit_to(struct maras_neighbour *to,
					  const struct maras_key *key,
					  struct sk_buff *skb,
					  unsigned int failures)
{
	maras_xmit(to->mesh, to->dev, to->link_address,
		   to->wants_tx_status ? &to->tx : NULL, key, skb, failures);
}

void maras_xmit_direct(struct maras_neighbour *neighbour,
		       const struct maras_key *key, struct sk_buff *skb)
{
	maras_xmit_to(neighbour, key, skb, MARAS_MAX_FAILURES);
}

void maras_xmit_multicast(struct maras_mesh *mesh, struct net_device *dev,
			  const u8 *link_address, struct sk_buff *skb)
{
	struct maras_key addrs;

	maras_addrs_of(skb, &addrs);
	maras_xmit(mesh, dev, link_address, NULL, &addrs, skb, 0);
}

static __always_inline void maras_xmit_hop(struct maras_route *route, int hop,
					   const struct maras_key *key,
					   struct sk_buff *skb,
					   unsigned int failures)
{
	this_cpu_inc(route->packets[hop]);
	trace_maras_draw(route->hops[hop], key, skb, failures);
	maras_xmit_to(route->hops[hop], key, skb, failures);
}

void maras_forward(struct maras_mesh *mesh, struct maras_route *route,
		   const struct maras_key *key, struct sk_buff *skb,
		   unsigned int failures)
{
	int hops = maras_nexthop_select(mesh, route, key, skb, failures);

	RCU_LOCKDEP_WARN(!rcu_read_lock_held(), "forwarding outside RCU");
	if (unlikely(hops < 0)) {
		maras_drop(mesh, skb, MARAS_C_DROP_CLASS);
		return;
	}
	if (unlikely(!hops)) {
		maras_hold_add(mesh, key, skb, failures, route);
		return;
	}
	/* Every hop but the last gets a clone. */
	for (; unlikely(!is_power_of_2(hops)); hops &= hops - 1) {
		struct sk_buff *clone = skb_clone(skb, GFP_ATOMIC);

		if (!clone) {
			maras_count_loss(mesh, key, MARAS_C_DROP_NO_MEMORY);
			continue;
		}
		maras_count(mesh, MARAS_C_COPIED);
		maras_xmit_hop(route, __ffs(hops), key, clone, failures);
	}
	maras_xmit_hop(route, __ffs(hops), key, skb, failures);
}

void maras_forward_held(struct maras_mesh *mesh)
{
	struct maras_hold_queue *queue, *next;
	struct maras_route *route;
	struct sk_buff *skb;
	LIST_HEAD(ready);

	rcu_read_lock();
	maras_hold_take_ready(mesh, &ready);
	list_for_each_entry_safe(queue, next, &ready, node) {
		route = maras_route_lookup(mesh, &queue->key);
		while ((skb = __skb_dequeue(&queue->packets)))
			maras_forward(mesh, route, &queue->key, skb,
				      maras_hold_cb(skb)->failures);
		kfree(queue);
	}
	rcu_read_unlock();
}
