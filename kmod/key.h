/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The key of the route table. The module stores every address as IPv6, and an
 * IPv4 address as ::ffff:a.b.c.d.
 */
#ifndef _MARAS_KEY_H
#define _MARAS_KEY_H

#include <net/ipv6.h>

struct maras_key {
	struct in6_addr destination; /* the mesh node: a host, or its gateway */
	struct in6_addr source; /* in a route, :: stands for any */
};

static inline bool maras_address_is_ipv6(const struct in6_addr *address)
{
	return !ipv6_addr_v4mapped(address);
}

static inline bool maras_key_covers(const struct maras_key *route,
				    const struct maras_key *packet)
{
	return ipv6_addr_equal(&route->destination, &packet->destination) &&
	       (ipv6_addr_any(&route->source) ||
		ipv6_addr_equal(&route->source, &packet->source));
}

static inline bool maras_key_equal(const struct maras_key *a,
				   const struct maras_key *b)
{
	return ipv6_addr_equal(&a->destination, &b->destination) &&
	       ipv6_addr_equal(&a->source, &b->source);
}

#endif /* _MARAS_KEY_H */
