// SPDX-License-Identifier: GPL-2.0-only
/*
 * Acts on TX status. If a frame was not acknowledged, its neighbour is marked
 * as failed and its packet is salvaged: forwarded again, by another next hop.
 */

#include <linux/bitfield.h>

#include "compat.h"
#include "drop.h"
#include "forward.h"
#include "message.h"
#include "packet.h"
#include "salvage.h"
#include "trace.h"

#define WORK_BUDGET 64

static struct dst_entry *maras_route_to(struct net *net,
					const struct sk_buff *skb,
					const struct in6_addr *node, int oif)
{
	struct flowi4 flow = { .flowi4_oif = oif, .flowi4_mark = skb->mark };
	struct rtable *rt;

	if (maras_is_ipv6(skb))
		return maras_ipv6_route(net, node, oif, skb->mark);
	flow.daddr = maras_address_is_ipv6(node) ? ip_hdr(skb)->daddr :
						   node->s6_addr32[3];
	rt = __ip_route_output_key(net, &flow);
	return IS_ERR(rt) ? NULL : &rt->dst;
}

/* A packet that has to wait needs a dst, for the ICMP error that may follow. */
static bool maras_restore_dst(struct maras_mesh *mesh, struct sk_buff *skb,
			      const struct in6_addr *node)
{
	struct dst_entry *dst;

	/* The prefix's route may name another of the mesh's interfaces. */
	dst = maras_route_to(mesh->net, skb, node, skb->dev->ifindex) ?:
		      maras_route_to(mesh->net, skb, node, 0);
	skb_dst_drop(skb);
	skb_dst_set(skb, dst);
	return dst;
}

/* Turns the returned frame back into the packet that it was at the hook. */
static bool maras_restore_packet(struct sk_buff *skb)
{
	unsigned int header = maras_is_ipv6(skb) ? sizeof(struct ipv6hdr) :
						   sizeof(struct iphdr);

	if (!pskb_may_pull(skb, ETH_HLEN + header) ||
	    skb_unclone(skb, GFP_ATOMIC))
		return false;
	skb_pull(skb, ETH_HLEN);
	skb_reset_network_header(skb);
	memset(skb->cb, 0, sizeof(skb->cb));
	skb->pkt_type = PACKET_HOST;
	maras_skb_clear_tx_status(skb);
	skb_shinfo(skb)->tx_flags &= ~MARAS_SKBTX_WIFI_STATUS;
	skb_clear_tstamp(skb);
	return true;
}

static bool maras_may_salvage(const struct maras_neighbour *neighbour,
			      unsigned int failures)
{
	/* A lone failure in a standing queue is overload, which salvage feeds. */
	return maras_has(neighbour->mesh, MARAS_F_SALVAGE) &&
	       failures < MARAS_MAX_FAILURES && !neighbour->tx.backlogged;
}

static void maras_salvage(struct maras_neighbour *neighbour,
			  struct sk_buff *skb, u32 tag)
{
	unsigned int tries = FIELD_GET(MARAS_TAG_TRIES, tag);
	unsigned int failures = MARAS_MAX_FAILURES - tries + 1;
	struct maras_mesh *mesh = neighbour->mesh;
	struct maras_key key = {};

	if (!maras_restore_packet(skb)) {
		maras_count_loss(mesh, &key, MARAS_C_DROP_FRAME_FAILED);
		kfree_skb(skb);
		return;
	}
	maras_addrs_of(skb, &key);
	if (!maras_may_salvage(neighbour, failures) ||
	    !maras_gateway_lookup(mesh, FIELD_GET(MARAS_TAG_GATEWAY, tag),
				  &key) ||
	    !maras_restore_dst(mesh, skb, &key.destination)) {
		maras_drop(mesh, skb, MARAS_C_DROP_FRAME_FAILED);
		return;
	}
	if (maras_has(mesh, MARAS_F_DROP_DUPLICATES))
		maras_mark_duplicate(skb);
	maras_count(mesh, MARAS_C_SALVAGED);
	trace_maras_salvage(neighbour, &key, skb, failures);
	maras_forward(mesh, maras_route_lookup(mesh, &key), &key, skb,
		      failures);
}

static void maras_neighbour_fail(struct maras_neighbour *neighbour)
{
	struct maras_tx_status *tx = &neighbour->tx;
	bool notify = jiffies - tx->notified >= MARAS_NOTIFY_INTERVAL;

	WRITE_ONCE(tx->failed, tx->failed + 1);
	if (maras_has(neighbour->mesh, MARAS_F_SALVAGE) &&
	    !READ_ONCE(neighbour->failed)) {
		WRITE_ONCE(neighbour->failed, true);
		notify = true;
	}
	if (notify) {
		tx->notified = jiffies;
		maras_notify_frame_failed(neighbour);
	}
}

/* skb->dev may point to a freed device, unless a neighbour is found on it. */
static void maras_handle_status(struct sk_buff *skb)
{
	u32 tag = skb_shinfo(skb)->tskey;
	struct maras_neighbour *neighbour = NULL;
	struct maras_tx_status *tx;

	skb_orphan(skb);
	if (skb_headlen(skb) >= ETH_HLEN) {
		skb->protocol = ((struct ethhdr *)skb->data)->h_proto;
		neighbour = maras_neighbour_by_link(skb->dev, skb->data,
						    maras_is_ipv6(skb));
	}
	if (!neighbour) {
		consume_skb(skb);
		return;
	}
	tx = &neighbour->tx;
	maras_tx_status_complete(tx, FIELD_GET(MARAS_TAG_SEQNO, tag));

	if (maras_skb_is_acked(skb)) {
		WRITE_ONCE(tx->acked, tx->acked + 1);
		tx->backlogged = maras_tx_status_pending(tx) >= MARAS_BACKLOG;
		consume_skb(skb);
		return;
	}
	maras_neighbour_fail(neighbour);
	/* A control packet has no tries: it is for that neighbour alone. */
	if (FIELD_GET(MARAS_TAG_TRIES, tag))
		maras_salvage(neighbour, skb, tag);
	else
		consume_skb(skb);
	tx->backlogged = false;
}

void maras_salvage_work(struct work_struct *work)
{
	unsigned int budget = WORK_BUDGET;
	struct sk_buff *skb;

	rcu_read_lock();
	local_bh_disable();
	while (budget && (skb = maras_tx_status_dequeue())) {
		maras_handle_status(skb);
		budget--;
	}
	local_bh_enable();
	rcu_read_unlock();
	if (!budget)
		queue_work(system_highpri_wq, work);
}
