// SPDX-License-Identifier: GPL-2.0-only
/*
 * Selects the next hops of a packet.
 *
 * A route may ask for a class of packets to be replicated over its first usable
 * hops. Otherwise one hop is drawn: each usable hop has a share of the range of
 * a u32, by its weight, and a flow hash, a round-robin counter or a random
 * number picks a point in that range. A packet that has looped may be
 * deflected, which gives every usable hop the same share.
 */

#include <linux/bitrev.h>
#include <linux/jhash.h>
#include <linux/random.h>

#include "nexthop.h"

static DEFINE_PER_CPU(u32, maras_draw_count);
static u32 maras_hash_seed __read_mostly;

void __init maras_nexthop_init(void)
{
	maras_hash_seed = get_random_u32();
}

/* With its bits reversed, a count falls into each half of the range in turn. */
static u32 maras_round_robin(const struct maras_route *route)
{
	unsigned int hop;
	u32 sent = 0;

	for (hop = 0; hop < route->hop_count; hop++)
		sent += this_cpu_read(route->packets[hop]);
	return bitrev32(sent);
}

/* The TTL is included, or every relay would make the same choice. */
static u32 maras_flow_hash(const struct maras_key *key,
			   const struct sk_buff *skb, u32 id)
{
	return jhash_3words(ipv6_addr_hash(&key->source),
			    ipv6_addr_hash(&key->destination), id,
			    maras_hash_seed + maras_ttl(skb));
}

static u32 maras_draw_point(struct maras_mesh *mesh,
			    const struct maras_route *route,
			    const struct maras_key *key,
			    const struct sk_buff *skb)
{
	struct maras_payload payload;
	u32 id;

	maras_payload_of(skb, &payload);
	if (payload.is_fragment) {
		/* A relay with conntrack needs all of a datagram's fragments. */
		id = payload.id;
	} else if (payload.protocol == IPPROTO_TCP &&
		   maras_has(mesh, MARAS_F_HASH_TCP)) {
		/* The ports identify the flow, if the packet has them. */
		if (skb_copy_bits(skb, payload.offset, &id, sizeof(id)))
			id = 0;
	} else {
		if (maras_has(mesh, MARAS_F_ROUND_ROBIN))
			return maras_round_robin(route);
		/* The hash of a counter serves as a random number. */
		id = this_cpu_inc_return(maras_draw_count);
	}
	return maras_flow_hash(key, skb, id);
}

/* If no usable hop has any weight, the first usable backup is selected. */
static int maras_draw(struct maras_mesh *mesh, const struct maras_route *route,
		      const struct maras_key *key, const struct sk_buff *skb)
{
	const u32 *weights = maras_route_weights(route);
	u32 cumulative[MARAS_MAX_HOPS], total = 0, point;
	int hop, first_usable = 0;
	bool deflect;

	deflect = maras_has(mesh, MARAS_F_DEFLECT_LOOPS) &&
		  maras_has_looped(&mesh->duplicates, skb);
	if (unlikely(deflect))
		maras_count(mesh, MARAS_C_DEFLECTED);

	for (hop = 0; hop < route->hop_count; hop++) {
		if (maras_neighbour_is_usable(route->hops[hop])) {
			total += deflect ? 1 : READ_ONCE(weights[hop]);
			if (!first_usable)
				first_usable = BIT(hop);
		}
		cumulative[hop] = total;
	}
	if (!total || route->hop_count == 1)
		return first_usable;

	point = reciprocal_scale(maras_draw_point(mesh, route, key, skb),
				 total);
	hop = 0;
	while (point >= cumulative[hop])
		hop++;
	return BIT(hop);
}

/* Selects the first @count usable hops, or none if there are fewer than two. */
static int maras_replicate(const struct maras_route *route, struct sk_buff *skb,
			   unsigned int count)
{
	int hop, hops = 0;

	if (count == MARAS_REPLICAS_ALL)
		count = MARAS_MAX_HOPS;
	for (hop = 0; hop < route->hop_count && hweight32(hops) < count; hop++)
		if (maras_neighbour_is_usable(route->hops[hop]))
			hops |= BIT(hop);
	if (hweight32(hops) < 2 || maras_mark_replicated(skb))
		return 0;
	return hops;
}

int maras_nexthop_select(struct maras_mesh *mesh,
			 const struct maras_route *route,
			 const struct maras_key *key, struct sk_buff *skb,
			 unsigned int failures)
{
	/* A salvaged packet was replicated, if at all, when it first left. */
	unsigned int count = failures ? 1 : maras_nexthop_count(route, skb);
	int hops = 0;

	BUILD_BUG_ON(BITS_PER_TYPE(hops) <= MARAS_MAX_HOPS);
	if (unlikely(!route))
		return 0;
	if (unlikely(!count))
		return -EPERM;
	if (unlikely(count > 1))
		hops = maras_replicate(route, skb, count);
	return hops ?: maras_draw(mesh, route, key, skb);
}
