// SPDX-License-Identifier: GPL-2.0-only
/* The draw: which neighbour gets this frame, or which get copies of it. */

#include <linux/bitrev.h>
#include <linux/etherdevice.h>
#include <linux/jhash.h>
#include <linux/random.h>
#include <net/ip.h>

#include "compat.h"
#include "forward.h"
#include "neighbour.h"
#include "packet.h"
#include "trace.h"

static DEFINE_PER_CPU(u32, maras_throws);
static u32 maras_lot_seed __read_mostly;

void __init maras_forward_init(void)
{
	maras_lot_seed = get_random_u32();
}

/* With its bits reversed, a count falls into each half of the range in turn. */
static u32 maras_turn(const struct maras_route *route)
{
	unsigned int hop;
	u32 sent = 0;

	for (hop = 0; hop < route->hop_count; hop++)
		sent += this_cpu_read(route->packets[hop]);
	return bitrev32(sent);
}

/*
 * A number from 0 to U32_MAX. The fragments of a datagram share one, or a
 * relay with conntrack would wait for those that went another way.
 */
static u32 maras_lot(struct maras_mesh *mesh, const struct maras_route *route,
		     const struct maras_key *key, const struct sk_buff *skb)
{
	struct maras_payload payload;
	u32 lot;

	maras_payload_of(skb, &payload);
	if (payload.is_fragment) {
		lot = payload.id;
	} else if (payload.protocol == IPPROTO_TCP &&
		   maras_has(mesh, MARAS_F_PIN_TCP)) {
		/* The ports; a packet too short for them gets 0. */
		if (skb_copy_bits(skb, payload.offset, &lot, sizeof(lot)))
			lot = 0;
	} else {
		if (maras_has(mesh, MARAS_F_TAKE_TURNS))
			return maras_turn(route);
		lot = this_cpu_inc_return(maras_throws);
	}
	/* With the TTL, or every relay would make the same choice. */
	return jhash_3words(ipv6_addr_hash(&key->source),
			    ipv6_addr_hash(&key->destination), lot,
			    maras_lot_seed + maras_ttl(skb));
}

/* Returns the index of a usable hop, or -1. */
static int maras_draw(struct maras_mesh *mesh, const struct maras_route *route,
		      const struct maras_key *key, const struct sk_buff *skb)
{
	const u32 *weights = maras_route_weights(route);
	u32 ends[MARAS_MAX_HOPS], total = 0, lot;
	int hop, spare = -1;
	bool deflect;

	deflect = maras_has(mesh, MARAS_F_DEFLECT_LOOPS) &&
		  maras_has_looped(mesh, skb);
	if (unlikely(deflect))
		maras_count(mesh, MARAS_C_DEFLECTED);

	for (hop = 0; hop < route->hop_count; hop++) {
		if (maras_neighbour_is_usable(route->hops[hop])) {
			total += deflect ? 1 : READ_ONCE(weights[hop]);
			if (spare < 0)
				spare = hop;
		}
		ends[hop] = total;
	}
	if (!total || hop == 1)
		return spare;

	lot = reciprocal_scale(maras_lot(mesh, route, key, skb), total);
	hop = 0;
	while (lot >= ends[hop])
		hop++;
	return hop;
}

/* Returns false if the packet was dropped. */
static __always_inline bool maras_frame(struct maras_mesh *mesh,
					struct net_device *dev,
					const u8 *link_address,
					struct sk_buff *skb)
{
	struct ethhdr *eth;

	if (unlikely(skb_cow_head(skb, LL_RESERVED_SPACE(dev)))) {
		maras_drop(mesh, skb, MARAS_C_DROP_NO_MEMORY);
		return false;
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
	return true;
}

static __always_inline void maras_queue(struct maras_mesh *mesh,
					const struct maras_key *key,
					struct sk_buff *skb)
{
	int verdict = dev_queue_xmit(skb);

	if (unlikely(net_xmit_eval(verdict)))
		maras_count_loss(mesh, key, MARAS_C_DROP_DEVICE);
}

static __always_inline void maras_transmit(struct maras_neighbour *neighbour,
					   const struct maras_key *key,
					   struct sk_buff *skb,
					   unsigned int failures)
{
	struct maras_mesh *mesh = neighbour->mesh;

	if (!maras_frame(mesh, neighbour->dev, neighbour->link_address, skb))
		return;
	if (neighbour->reported)
		maras_report_ask(neighbour, key, skb, failures);
	maras_queue(mesh, key, skb);
}

void maras_transmit_direct(struct maras_neighbour *neighbour,
			   const struct maras_key *key, struct sk_buff *skb)
{
	maras_transmit(neighbour, key, skb, MARAS_NO_SALVAGE);
}

void maras_transmit_to_group(struct maras_mesh *mesh, struct net_device *dev,
			     const u8 *link_address, struct sk_buff *skb)
{
	struct maras_key ends;

	maras_ends_of(skb, &ends);
	if (maras_frame(mesh, dev, link_address, skb))
		maras_queue(mesh, &ends, skb);
}

static __always_inline void maras_send_by(struct maras_route *route, int hop,
					  const struct maras_key *key,
					  struct sk_buff *skb,
					  unsigned int failures)
{
	this_cpu_inc(route->packets[hop]);
	trace_maras_draw(route->hops[hop], key, skb, failures);
	maras_transmit(route->hops[hop], key, skb, failures);
}

/* By the first usable hops. Returns false, and keeps @skb, unless there are two. */
static bool maras_send_copies(struct maras_mesh *mesh,
			      struct maras_route *route,
			      const struct maras_key *key, struct sk_buff *skb,
			      unsigned int wanted)
{
	unsigned int count = 0, i;
	u8 hops[MARAS_MAX_HOPS];

	if (wanted == MARAS_COPIES_ALL)
		wanted = MARAS_MAX_HOPS;
	for (i = 0; i < route->hop_count && count < wanted; i++)
		if (maras_neighbour_is_usable(route->hops[i]))
			hops[count++] = i;
	if (count < 2 || maras_mark_copies(skb))
		return false;

	for (i = 0; i < count - 1; i++) {
		struct sk_buff *copy = skb_clone(skb, GFP_ATOMIC);

		if (!copy) {
			maras_count_loss(mesh, key, MARAS_C_DROP_NO_MEMORY);
			continue;
		}
		maras_count(mesh, MARAS_C_COPIED);
		maras_send_by(route, hops[i], key, copy, 0);
	}
	maras_send_by(route, hops[i], key, skb, 0);
	return true;
}

void maras_forward(struct maras_mesh *mesh, struct maras_route *route,
		   const struct maras_key *key, struct sk_buff *skb,
		   unsigned int failures)
{
	/* What is salvaged has had its class's due. */
	unsigned int copies = failures ? 1 : maras_route_copies(route, skb);
	int hop;

	if (unlikely(!copies)) {
		maras_drop(mesh, skb, MARAS_C_DROP_CLASS);
		return;
	}
	if (unlikely(copies > 1) &&
	    maras_send_copies(mesh, route, key, skb, copies))
		return;

	hop = route ? maras_draw(mesh, route, key, skb) : -1;
	if (unlikely(hop < 0))
		maras_hold_add(mesh, key, skb, failures, route);
	else
		maras_send_by(route, hop, key, skb, failures);
}
