// SPDX-License-Identifier: GPL-2.0-only
/* The draw: which neighbour gets this frame. */

#include <linux/etherdevice.h>
#include <linux/jhash.h>
#include <linux/random.h>
#include <net/ip.h>

#include "compat.h"
#include "forward.h"
#include "neighbour.h"

static DEFINE_PER_CPU(u32, maras_throws);
static u32 maras_lot_seed __read_mostly;

void __init maras_forward_init(void)
{
	maras_lot_seed = get_random_u32();
}

/*
 * A number from 0 to U32_MAX. The fragments of a datagram share one, or a
 * relay with conntrack would wait for those that went another way.
 */
static u32 maras_lot(struct maras_mesh *mesh, const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);
	u32 lot = 0;

	if (ip_is_fragment(ip)) {
		lot = (__force u32)ip->id;
	} else if (ip->protocol == IPPROTO_TCP &&
		   maras_has(mesh, MARAS_F_PIN_TCP)) {
		/* The ports; a packet too short for them keeps 0. */
		if (skb_copy_bits(skb, ip_hdrlen(skb), &lot, sizeof(lot)))
			lot = 0;
	} else {
		lot = this_cpu_inc_return(maras_throws);
	}
	/* With the TTL, or every relay would make the same choice. */
	return jhash_3words((__force u32)ip->saddr, (__force u32)ip->daddr, lot,
			    maras_lot_seed + ip->ttl);
}

/* Returns the index of a usable hop, or -1. */
static int maras_draw(struct maras_mesh *mesh, const struct maras_route *route,
		      const struct sk_buff *skb)
{
	u32 ends[MARAS_MAX_HOPS], total = 0, lot;
	int hop, spare = -1;

	for (hop = 0; hop < route->hop_count; hop++) {
		if (maras_neighbour_is_usable(route->hops[hop].neighbour)) {
			total += READ_ONCE(route->hops[hop].weight);
			if (spare < 0)
				spare = hop;
		}
		ends[hop] = total;
	}
	if (!total || hop == 1)
		return spare;

	lot = reciprocal_scale(maras_lot(mesh, skb), total);
	hop = 0;
	while (lot >= ends[hop])
		hop++;
	return hop;
}

void maras_transmit(struct maras_neighbour *neighbour, struct sk_buff *skb,
		    unsigned int failures)
{
	struct maras_mesh *mesh = neighbour->mesh;
	struct net_device *dev = neighbour->dev;
	struct ethhdr *eth;
	int verdict;

	if (unlikely(skb_cow_head(skb, LL_RESERVED_SPACE(dev)))) {
		maras_drop(mesh, skb, MARAS_C_DROP_NO_MEMORY);
		return;
	}
	if (MARAS_COUNTS_IP_OUT)
		IP_UPD_PO_STATS(mesh->net, IPSTATS_MIB_OUT, skb->len);
	skb->dev = dev;
	eth = skb_push(skb, ETH_HLEN);
	ether_addr_copy(eth->h_dest, neighbour->link_address);
	memcpy(eth->h_source, dev->dev_addr, ETH_ALEN);
	eth->h_proto = skb->protocol;

	if (neighbour->reported)
		maras_report_ask(&neighbour->frames, skb, failures);
	verdict = dev_queue_xmit(skb);
	if (unlikely(net_xmit_eval(verdict)))
		maras_count(mesh, MARAS_C_DROP_DEVICE);
}

void maras_forward(struct maras_mesh *mesh, struct maras_route *route,
		   struct sk_buff *skb, unsigned int failures)
{
	int hop = route ? maras_draw(mesh, route, skb) : -1;

	if (unlikely(hop < 0)) {
		maras_hold_add(mesh, skb, failures, route);
		return;
	}
	this_cpu_inc(route->packets[hop]);
	maras_transmit(route->hops[hop].neighbour, skb, failures);
}
