/* SPDX-License-Identifier: GPL-2.0-only */
/* One family's routes on this host, apart from the daemon's own. It does no I/O. */
#ifndef MARASD_ROUTER_HOST_ROUTES_H
#define MARASD_ROUTER_HOST_ROUTES_H

#include "marasd/config/gateway_settings.h"
#include "marasd/linux/fib.h"

#define HOST_MAX_NETWORKS 1024
#define HOST_MAX_LANS 512

/* An interface that leads to a part of a prefix of --announce. */
struct host_lan {
	/* The prefix's place in that list. */
	uint32_t place;
	uint32_t ifindex;
};

struct host_routes {
	const struct gateway_settings *settings;
	struct prefix mesh;
	/* The other family's mesh, if any: an IPv4 route may have an IPv6 gateway. */
	struct prefix other_mesh;
	/* Of struct prefix: where the main table leads, its uplinks aside. */
	struct table networks;
	bool has_too_many;
	bool has_uplink;
	/* For each prefix of --announce: whether the host reaches it without the mesh. */
	bool has_exit[GATEWAY_MAX_PREFIXES];
	/* The interfaces of the best routes that cover each, followed by zeros. */
	uint32_t exit_ifindexes[GATEWAY_MAX_PREFIXES][NEXTHOP_LIMIT];
	uint64_t exit_ranks[GATEWAY_MAX_PREFIXES];
	/* Of struct host_lan. */
	struct table lans;
};

void host_routes_init(struct host_routes *host,
		      const struct gateway_settings *settings,
		      const struct prefix *mesh);
/* A fib_visitor, whose context is the struct host_routes. */
void host_routes_add(void *context, const struct fib_route *route);
void host_routes_clear(struct host_routes *host);
/* The @exit_ifindexes of an announced default route, or NULL if there are none. */
const uint32_t *host_routes_uplinks(const struct host_routes *host);
/* Whether the prefix lies within one of the host's own networks. */
bool host_routes_own(const struct host_routes *host,
		     const struct prefix *prefix);

#endif
