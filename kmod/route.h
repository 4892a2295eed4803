/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_ROUTE_H
#define _MARAS_ROUTE_H

#include <linux/rhashtable-types.h>

#include "packet.h"
#include "uapi/maras.h"

#define MARAS_COPIES_BITS 4
#define MARAS_ONE_COPY_EACH 0x11111111

struct maras_mesh;

/* One way on, as a request gives it. A weight of 0 makes it a spare. */
struct maras_hop {
	struct maras_neighbour *neighbour;
	u32 weight;
};

/**
 * struct maras_route - the weighted next hops for one key
 * @by_key: in &maras_mesh.routes
 * @key: which packets it serves
 * @packets: one counter for each of @hops
 * @sampled: when a packet of it was last journalled, in jiffies
 * @hop_count: fixed; other hops make another route, which replaces this one
 * @copies: for each class, how many hops get a packet; changed in place
 * @node: in &maras_mesh.route_list
 * @rcu: for freeing, once it is off that list
 * @hops: each counted in &maras_neighbour.users; spares in the order of trial
 *
 * The weights follow @hops, so that with four hops all just fits 128 bytes.
 */
struct maras_route {
	struct rhash_head by_key;
	struct maras_key key;
	unsigned long __percpu *packets;
	unsigned long sampled;
	unsigned int hop_count;
	u32 copies;
	union {
		struct list_head node;
		struct rcu_head rcu;
	};
	struct maras_neighbour *hops[];
};

/* They are changed in place. */
static inline u32 *maras_route_weights(const struct maras_route *route)
{
	return (u32 *)&route->hops[route->hop_count];
}

static inline unsigned int maras_copies_of(u32 copies, unsigned int class)
{
	return copies >> class * MARAS_COPIES_BITS & MARAS_COPIES_ALL;
}

/* How many hops are to get @skb. @route may be NULL. */
static inline unsigned int maras_route_copies(const struct maras_route *route,
					      const struct sk_buff *skb)
{
	u32 copies = route ? READ_ONCE(route->copies) : MARAS_ONE_COPY_EACH;

	if (likely(copies == MARAS_ONE_COPY_EACH))
		return 1;
	return maras_copies_of(copies, maras_class(skb));
}

/* The route with just this key. */
struct maras_route *maras_route_find(struct maras_mesh *mesh,
				     const struct maras_key *key);
/* The route for a packet: its source's own, or else the one for any. */
struct maras_route *maras_route_lookup(struct maras_mesh *mesh,
				       const struct maras_key *key);
bool maras_route_is_usable(const struct maras_route *route);
u64 maras_route_packets(const struct maras_route *route, unsigned int hop);

int maras_route_set(struct maras_mesh *mesh, const struct maras_key *key,
		    const struct maras_hop *hops, unsigned int hop_count,
		    u32 copies);
void maras_route_delete(struct maras_mesh *mesh, struct maras_route *route);

int maras_routes_create(struct maras_mesh *mesh);
void maras_routes_destroy(struct maras_mesh *mesh);

#endif /* _MARAS_ROUTE_H */
