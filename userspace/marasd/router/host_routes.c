// SPDX-License-Identifier: GPL-2.0-only
/* Learns from the host's own routes what it owns, and what it can announce. */
#include "marasd/router/host_routes.h"

/* VPNs use 0.0.0.0/1 or 2000::/3 as default routes. */
#define UPLINK_MAX_BITS 3

static bool prefix_is_uplink(const struct prefix *prefix)
{
	return prefix->bits <= UPLINK_MAX_BITS;
}

void host_routes_init(struct host_routes *host,
		      const struct gateway_settings *settings,
		      const struct prefix *mesh)
{
	*host = (struct host_routes){ .settings = settings, .mesh = *mesh };
	table_init(&host->networks, sizeof(struct prefix),
		   sizeof(struct prefix), HOST_MAX_NETWORKS);
	table_init(&host->lans, sizeof(struct host_lan),
		   sizeof(struct host_lan), HOST_MAX_LANS);
}

void host_routes_clear(struct host_routes *host)
{
	table_clear(&host->networks);
	table_clear(&host->lans);
}

/*
 * A LAN needs a route of its own. Through the default route it would seem
 * reachable with its cable out, and its packets could come back to the mesh.
 */
static bool route_leads_to(const struct fib_route *route,
			   const struct prefix *prefix)
{
	if (!prefix_covers(&route->key.prefix, prefix) || route->is_down)
		return false;
	if (route->key.table == RT_TABLE_LOCAL)
		return route->type == RTN_LOCAL;
	if (prefix_is_uplink(&route->key.prefix))
		return !prefix->bits && route->type == RTN_UNICAST;
	return route->type != RTN_THROW;
}

/* A default route is not made of LANs, although it covers them all. */
static bool route_leads_into(const struct fib_route *route,
			     const struct prefix *prefix)
{
	return prefix->bits && route->key.prefix.bits > prefix->bits &&
	       prefix_covers(prefix, &route->key.prefix) &&
	       route->type == RTN_UNICAST && !route->is_down;
}

/* The kernel prefers the longest prefix, and then the lowest metric. */
static void host_note_exit_interface(struct host_routes *host, size_t place,
				     const struct fib_route *route)
{
	uint64_t rank = (uint64_t)route->key.prefix.bits << 32 | ~route->metric;
	uint32_t *ifindexes = host->exit_ifindexes[place];
	size_t i = 0;

	if (rank < host->exit_ranks[place])
		return;
	if (rank > host->exit_ranks[place])
		memset(ifindexes, 0, sizeof(*host->exit_ifindexes));
	host->exit_ranks[place] = rank;
	while (i < NEXTHOP_LIMIT - 1 && ifindexes[i] &&
	       ifindexes[i] != route->ifindex)
		i++;
	ifindexes[i] = route->ifindex;
}

/* An "unreachable" route stands for a prefix that is made of several LANs. */
static void host_note_exits(struct host_routes *host,
			    const struct fib_route *route)
{
	const struct prefix_list *list =
		&host->settings->lists[PREFIXES_ANNOUNCE];

	if (prefix_contains(&host->mesh, &route->gateway) ||
	    (host->other_mesh.bits &&
	     prefix_contains(&host->other_mesh, &route->gateway)))
		return;
	for (size_t i = 0; i < list->count; i++) {
		if (route_leads_into(route, &list->prefixes[i]))
			table_add(&host->lans,
				  &(struct host_lan){ i, route->ifindex });
		if (!route_leads_to(route, &list->prefixes[i]) ||
		    gateway_prefix_fault(&list->prefixes[i], &host->mesh))
			continue;
		host->has_exit[i] = true;
		if (route->type == RTN_UNICAST)
			host_note_exit_interface(host, i, route);
	}
}

void host_routes_add(void *context, const struct fib_route *route)
{
	struct host_routes *host = context;

	if (route->is_ours || (route->key.table != RT_TABLE_MAIN &&
			       route->key.table != RT_TABLE_LOCAL))
		return;
	host_note_exits(host, route);
	if (route->key.table != RT_TABLE_MAIN)
		return;
	if (prefix_is_uplink(&route->key.prefix))
		host->has_uplink |= !route->is_down;
	else if (!table_add(&host->networks, &route->key.prefix))
		host->has_too_many = true;
}

const uint32_t *host_routes_uplinks(const struct host_routes *host)
{
	const struct prefix_list *list =
		&host->settings->lists[PREFIXES_ANNOUNCE];

	for (size_t i = 0; i < list->count; i++)
		if (!list->prefixes[i].bits && host->exit_ifindexes[i][0])
			return host->exit_ifindexes[i];
	return NULL;
}

/* With more networks than are known here, any prefix may be among them. */
bool host_routes_own(const struct host_routes *host,
		     const struct prefix *prefix)
{
	struct prefix outer = *prefix;

	while (!host->has_too_many && !table_find(&host->networks, &outer)) {
		if (!outer.bits)
			return false;
		outer.bits--;
		outer = prefix_network(&outer);
	}
	return true;
}
