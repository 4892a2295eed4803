// SPDX-License-Identifier: GPL-2.0-only
/*
 * Decides which adverts become routes, so that none displaces the host's own.
 */
#include "marasd/router/gateway_plan.h"

#define PLAN_LIMIT                                      \
	(2 * (GATEWAY_MAX_ADVERTS + HOST_MAX_NETWORKS + \
	      UPLINK_LIMIT * UPLINK_MAX_SOURCES + SLOT_ELECTED))

/* No uplink to the Internet leads there, so nothing is taken from one. */
static bool prefix_is_private(const struct prefix *prefix)
{
	static const char *const ranges[] = {
		"10.0.0.0/8",	   "100.64.0.0/10",  "172.16.0.0/12",
		"192.0.2.0/24",	   "192.168.0.0/16", "198.18.0.0/15",
		"198.51.100.0/24", "203.0.113.0/24", "2001:db8::/32",
		"fc00::/7",
	};
	struct prefix range;

	for (size_t i = 0; i < sizeof(ranges) / sizeof(*ranges); i++)
		if (prefix_parse(&range, ranges[i]) &&
		    prefix_covers(&range, prefix))
			return true;
	return false;
}

enum advert_use gateway_plan_use(const struct host_routes *host,
				 const struct gateway_advert *advert)
{
	const struct prefix *prefix = &advert->key.prefix;
	enum prefix_policy policy = gateway_settings_judge(host->settings,
							   prefix);

	if (!advert->is_chosen)
		return USE_NONE;
	if (address_equal(&advert->key.gateway, &host->mesh.address))
		return USE_SELF;
	if (host_routes_own(host, prefix))
		return USE_OWN_NETWORK;
	if (policy == POLICY_REFUSE)
		return USE_REFUSED;
	if (!host->has_uplink || prefix_is_private(prefix) ||
	    (policy == POLICY_ACCEPT && prefix->bits))
		return USE_ROUTE;
	return USE_OWN_UPLINK;
}

static void plan_via(struct table *routes, uint32_t table,
		     const struct advert_key *key, uint32_t ifindex)
{
	struct fib_route new = { { .table = table, .prefix = key->prefix },
				 RTN_UNICAST,
				 ifindex,
				 key->gateway,
				 .is_ours = true };
	struct fib_route *route = table_add(routes, &new.key);

	if (route)
		*route = new;
}

/* The lookup goes on as if the table had no route. */
static void plan_throw(struct table *routes, uint32_t table,
		       const struct prefix *prefix)
{
	struct fib_route *route = table_add(
		routes, &(struct fib_key){ .table = table, .prefix = *prefix });

	if (route)
		route->type = RTN_THROW;
}

/* IPv6's link-local addresses name their interface, and need no such care. */
static void plan_link_local(struct table *routes, uint32_t table,
			    const struct host_routes *host,
			    const struct prefix *announced)
{
	struct prefix local;

	prefix_parse(&local, "169.254.0.0/16");
	if (prefix_covers(announced, &local) && !host_routes_own(host, &local))
		plan_throw(routes, table, &local);
}

/* Whatever a host does with its own packets, it relays as all the others do. */
static void plan_advert(struct table *routes, const struct host_routes *host,
			const struct gateway_advert *advert, uint32_t ifindex)
{
	enum advert_use use = gateway_plan_use(host, advert);

	if (use == USE_NONE || use == USE_OWN_NETWORK)
		return;
	if (use == USE_SELF) {
		plan_throw(routes, FIB_TRANSIT_TABLE, &advert->key.prefix);
		return;
	}
	plan_via(routes, FIB_TRANSIT_TABLE, &advert->key, ifindex);
	plan_link_local(routes, FIB_TRANSIT_TABLE, host, &advert->key.prefix);
	if (use != USE_ROUTE)
		return;
	plan_via(routes, RT_TABLE_MAIN, &advert->key, ifindex);
	plan_link_local(routes, RT_TABLE_MAIN, host, &advert->key.prefix);
}

static void plan_exceptions(struct table *routes,
			    const struct host_routes *host)
{
	struct prefix mesh = prefix_network(&host->mesh), *network;

	plan_throw(routes, FIB_TRANSIT_TABLE, &mesh);
	table_for_each(network, &host->networks)
		plan_throw(routes, FIB_TRANSIT_TABLE, network);
}

void gateway_plan(struct table *routes, const struct host_routes *host,
		  const struct table *adverts, uint32_t ifindex)
{
	const struct gateway_advert *advert;

	table_init(routes, sizeof(struct fib_key), sizeof(struct fib_route),
		   (size_t)PLAN_LIMIT);
	table_for_each(advert, adverts)
		plan_advert(routes, host, advert, ifindex);
	if (routes->count)
		plan_exceptions(routes, host);
}

bool gateway_plan_takes_default(const struct host_routes *host)
{
	struct gateway_advert any = {
		.key.prefix =
			prefix_default(address_family(&host->mesh.address)),
		.is_chosen = true,
	};

	return gateway_plan_use(host, &any) == USE_ROUTE;
}

static void plan_tunnel(struct table *routes, const struct fib_key *key,
			const struct steering *steering,
			const struct address *node, unsigned int slot)
{
	struct fib_route *route = table_add(routes, key);

	if (!route)
		return;
	*route = (struct fib_route){ *key, RTN_UNICAST, steering->ifindex,
				     .far_node = *node };
	if (slot)
		route->gateway = slot_next_hop(address_family(node), slot);
}

static void plan_rule(struct table *rules, unsigned int slot, uint32_t table)
{
	table_add(rules, &(struct fib_rule){ .mark = slot_mark(slot),
					     .table = table });
}

static void plan_slot(struct table *routes, struct table *rules,
		      const struct host_routes *host,
		      const struct steering *steering, unsigned int slot,
		      const struct address *node)
{
	struct prefix mesh = prefix_network(&host->mesh);
	struct fib_key key = { .table = SLOT_TABLES + slot,
			       .prefix = prefix_default(address_family(node)) };

	plan_rule(rules, slot, key.table);
	plan_tunnel(routes, &key, steering, node, slot);
	/* The tunnel's own packets keep the mark. */
	plan_throw(routes, key.table, &mesh);
	if (slot != steering->slot)
		return;
	key.table = RT_TABLE_MAIN;
	plan_tunnel(routes, &key, steering, node, slot);
	plan_link_local(routes, key.table, host, &key.prefix);
}

static bool source_is_own(const struct host_routes *host,
			  const struct prefix *source)
{
	const struct prefix_list *own = &host->settings->lists[PREFIXES_SOURCE];

	for (size_t i = 0; i < own->count; i++)
		if (prefix_covers(&own->prefixes[i], source) ||
		    prefix_covers(source, &own->prefixes[i]))
			return true;
	return false;
}

/* A host that has an uplink yields only if it has said which sources are its own. */
static void plan_sources(struct table *routes, const struct host_routes *host,
			 const struct uplinks *uplinks,
			 const struct uplink *uplink,
			 const struct steering *steering)
{
	for (size_t i = 0; i < uplink->offer.source_count; i++) {
		struct fib_key key = { FIB_TRANSIT_TABLE,
				       prefix_default(FAMILY_IPV6),
				       uplink->offer.sources[i] };

		if (uplink->is_abandoned ||
		    (uplinks->own.speed_kbps &&
		     source_is_own(host, &key.source)) ||
		    (table_find(routes, &key) &&
		     !address_equal(&uplink->gateway, &uplinks->chosen)))
			continue;
		plan_tunnel(routes, &key, steering, &uplink->gateway, 0);
		key.table = RT_TABLE_MAIN;
		if (uplinks->is_in_use || uplinks->own.source_count)
			plan_tunnel(routes, &key, steering, &uplink->gateway,
				    0);
	}
}

void gateway_plan_tunnels(struct table *routes, struct table *rules,
			  const struct host_routes *host,
			  const struct uplinks *uplinks,
			  const struct steering *steering)
{
	const struct uplink *uplink;

	if (!steering->ifindex || !uplinks->table.count || host->has_too_many)
		return;
	plan_exceptions(routes, host);
	plan_rule(rules, SLOT_ELECTED, FIB_TRANSIT_TABLE);
	if (uplinks->own.speed_kbps)
		plan_rule(rules, SLOT_NONE, RT_TABLE_MAIN);
	if (!address_is_any(&steering->next))
		plan_slot(routes, rules, host, steering, SLOT_NEXT,
			  &steering->next);
	for (unsigned int slot = 1; slot <= SLOTS; slot++) {
		uplink = table_find(&uplinks->table, &steering->gateways[slot]);
		if (uplinks->is_in_use && uplink && !uplink->is_abandoned)
			plan_slot(routes, rules, host, steering, slot,
				  &uplink->gateway);
	}
	table_for_each(uplink, &uplinks->table)
		plan_sources(routes, host, uplinks, uplink, steering);
}
