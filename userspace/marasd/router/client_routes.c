// SPDX-License-Identifier: GPL-2.0-only
/* Reports the clients on this host's bridge, and routes to every client's node. */
#include "marasd/router/client_routes.h"

#include "lib/os/netlink.h"
#include "marasd/linux/client_fib.h"
#include "lib/os/clock.h"
#include "marasd/linux/log.h"

#define RETRY_S 5
/* What the last daemon left serves on until the other nodes have been heard. */
#define GRACE_MS (3 * LOCATION_INTERVAL_MS)

static struct client_routes *routes_of(struct locations *locations)
{
	return container_of(locations, struct client_routes, locations);
}

static void routes_schedule(struct client_routes *routes, double delay_s)
{
	ev_timer_stop(EV_DEFAULT, &routes->timer);
	ev_timer_set(&routes->timer, delay_s, 0);
	ev_timer_start(EV_DEFAULT, &routes->timer);
}

/* Its interface is 0 if the client is to have no route. */
static struct client_route routes_plan(const struct client_routes *routes,
				       const struct location *location)
{
	const struct gateway_settings *settings =
		&routes->host->options->gateways;
	struct prefix host = { location->address,
			       8 * address_length(&location->address) };
	struct client_route route = { .client = location->address };

	if (location->site == &routes->locations.own) {
		route.ifindex = routes->bridge.ifindex;
	} else if (location->site &&
		   gateway_settings_judge(settings, &host) != POLICY_REFUSE) {
		route.ifindex = routes->host->tunnel.ifindex;
		route.node = location->site->address;
	}
	return route;
}

static int routes_set(struct client_routes *routes,
		      const struct location *location)
{
	struct client_route route = routes_plan(routes, location);

	if (route.ifindex)
		return client_fib_set(&route, &routes->locations.own.address);
	client_fib_delete(&route.client);
	return 0;
}

static void client_moved(struct locations *locations,
			 const struct location *location)
{
	struct client_routes *routes = routes_of(locations);

	if (location->site && location->site != &locations->own)
		bridge_forget_host(&routes->bridge, location->link_address);
	if (routes->is_behind)
		return;
	routes->is_behind = !routes->is_active || routes_set(routes, location);
	if (routes->is_behind || locations->table.count == 1)
		routes_schedule(routes, 0);
}

static void client_departed(struct locations *locations,
			    const struct location *location)
{
	bridge_forget_address(&routes_of(locations)->bridge,
			      &location->address);
}

static void client_probe(struct locations *locations,
			 const struct location *location)
{
	bridge_probe(&routes_of(locations)->bridge, location->link_address,
		     &location->address);
}

static void client_seen(void *locations, const uint8_t *link_address,
			const struct address *address)
{
	if (address)
		locations_see(locations, link_address, address);
	else
		locations_arrive(locations, link_address);
}

static void bridge_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct client_routes *routes =
		container_of(watcher, struct client_routes, watcher);

	node_advance(routes->locations.service.node, clock_now_ms());
	bridge_read(&routes->bridge);
}

static int routes_watch(struct client_routes *routes, uint32_t ifindex,
			struct error *error)
{
	int fd;

	if (ifindex == routes->bridge.ifindex)
		return 0;
	ev_io_stop(EV_DEFAULT, &routes->watcher);
	bridge_close(&routes->bridge);
	if (!ifindex)
		return 0;
	fd = bridge_open(&routes->bridge, ifindex);
	if (fd < 0)
		return error_set(error, "cannot watch " CLIENT_BRIDGE);
	ev_io_init(&routes->watcher, bridge_readable, fd, EV_READ);
	ev_io_start(EV_DEFAULT, &routes->watcher);
	return 0;
}

static int routes_activate(struct client_routes *routes, bool is_wanted,
			   struct error *error)
{
	bool was_active = routes->is_active;
	int result = client_fib_use(routes->family, is_wanted);

	routes->is_active = is_wanted;
	if (result && is_wanted)
		return error_set(error, "the kernel refused the rule: %s",
				 netlink_strerror(result));
	if (!is_wanted && !was_active)
		return 0;
	if (host_use_tunnel(routes->host, TUNNEL_FOR_CLIENTS + routes->family,
			    is_wanted, error))
		return -1;
	return is_wanted == was_active ? 0 :
					 host_set_sysctls(routes->host, error);
}

/* Returns how many routes to unknown clients are left in place. */
static size_t routes_remove_strays(const struct client_routes *routes,
				   const struct table *installed)
{
	const struct node *node = routes->locations.service.node;
	const struct client_route *route;
	size_t left = 0;

	table_for_each(route, installed) {
		if (table_find(&routes->locations.table, &route->client))
			continue;
		if (node->now_ms - node->started_ms < GRACE_MS)
			left++;
		else
			client_fib_delete(&route->client);
	}
	return left;
}

static bool route_is_installed(const struct table *installed,
			       const struct client_route *route)
{
	const struct client_route *found = table_find(installed,
						      &route->client);

	if (!found)
		return !route->ifindex;
	return found->ifindex == route->ifindex &&
	       address_equal(&found->node, &route->node);
}

/* Routes vanish with their interface, and a reload may refuse other clients. */
static int routes_install(struct client_routes *routes,
			  const struct table *installed, struct error *error)
{
	const struct location *location;
	int failure = 0;

	table_for_each(location, &routes->locations.table) {
		struct client_route route = routes_plan(routes, location);

		if (routes->is_behind || !route_is_installed(installed, &route))
			failure = routes_set(routes, location) ?: failure;
	}
	routes->is_behind = false;
	return failure ? error_set(error, "%s", netlink_strerror(failure)) : 0;
}

static void routes_update(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct client_routes *routes = container_of(timer, struct client_routes,
						    timer);
	const struct table *table = &routes->locations.table;
	struct node *node = routes->locations.service.node;
	struct error error = { "" };
	struct table installed;
	size_t strays;

	node_advance(node, clock_now_ms());
	routes_watch(routes, if_nametoindex(CLIENT_BRIDGE), &error);
	client_fib_list(routes->family, &installed);
	strays = routes_remove_strays(routes, &installed);
	routes_activate(routes,
			routes->bridge.ifindex || table->count || strays,
			&error);
	routes_install(routes, &installed, *error.text ? NULL : &error);
	table_clear(&installed);
	if (*error.text && strcmp(error.text, routes->failure.text) != 0)
		log_warning("cannot route to clients: %s", error.text);
	routes->failure = error;
	if (*error.text || strays)
		routes_schedule(routes, RETRY_S);
}

void client_routes_follow(struct client_routes *routes)
{
	if (routes->is_active || if_nametoindex(CLIENT_BRIDGE))
		routes_schedule(routes, 0);
}

void client_routes_start(struct client_routes *routes, struct host *host,
			 struct node *node)
{
	static const struct location_ops ops = { .moved = client_moved,
						 .departed = client_departed,
						 .probe = client_probe };

	*routes = (struct client_routes){
		.host = host,
		.family = address_family(node_address(node)),
		.bridge = { .visit = client_seen,
			    .context = &routes->locations },
	};
	locations_start(&routes->locations, node, &ops);
	ev_init(&routes->timer, routes_update);
	routes_schedule(routes, 0);
}

void client_routes_stop(struct client_routes *routes)
{
	ev_timer_stop(EV_DEFAULT, &routes->timer);
	routes_watch(routes, 0, NULL);
	client_fib_clear(routes->family);
	if (routes->is_active)
		host_use_tunnel(routes->host,
				TUNNEL_FOR_CLIENTS + routes->family, false,
				NULL);
	routes->is_active = false;
}
