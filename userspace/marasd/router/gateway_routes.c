// SPDX-License-Identifier: GPL-2.0-only
/*
 * Advertises the prefixes that this host can reach, and installs routes to
 * others'.
 */
#include "marasd/router/gateway_routes.h"

#include <unistd.h>

#include "lib/os/clock.h"
#include "marasd/linux/log.h"
#include "marasd/router/gateway_firewall.h"
#include "marasd/router/resolver.h"

/* Changes come in bursts, and each pass reads all the kernel's routes. */
#define SETTLE_S 0.05
#define RETRY_S 5
/* What a killed daemon left serves on until the gateways have been heard. */
#define GRACE_MS 3000
#define TUNNEL_GRACE_MS (UPLINK_INTERVAL_MS + 1000)
/* No event tells of a new name server. */
#define RESOLVER_S 10

static const struct gateway_settings *routes_settings(
	const struct gateway_routes *routes)
{
	return &routes->host->options->gateways;
}

static void routes_schedule(struct gateway_routes *routes, double delay_s)
{
	if (ev_is_active(&routes->timer) &&
	    ev_timer_remaining(EV_DEFAULT, &routes->timer) <= delay_s)
		return;
	ev_timer_stop(EV_DEFAULT, &routes->timer);
	ev_timer_set(&routes->timer, delay_s, 0);
	ev_timer_start(EV_DEFAULT, &routes->timer);
}

static void gateways_changed(struct gateways *gateways)
{
	routes_schedule(container_of(gateways, struct gateway_routes, gateways),
			SETTLE_S);
}

static void tunnels_changed(struct gateway_tunnels *tunnels)
{
	routes_schedule(container_of(tunnels, struct gateway_routes, tunnels),
			SETTLE_S);
}

static void check_changed(struct gateway_check *check)
{
	routes_schedule(container_of(check, struct gateway_routes, check), 0);
}

static void host_changed(struct ev_loop *loop, ev_io *watcher, int events)
{
	fib_drain(watcher->fd);
	routes_schedule(watcher->data, SETTLE_S);
}

static void routes_watch(struct gateway_routes *routes, ev_io *watcher,
			 bool is_wanted)
{
	int fd;

	if (is_wanted == ev_is_active(watcher))
		return;
	if (!is_wanted) {
		ev_io_stop(EV_DEFAULT, watcher);
		close(watcher->fd);
		return;
	}
	fd = watcher == &routes->watcher ? fib_watch(routes->family) :
					   nftables_watch();
	if (fd < 0) {
		routes_schedule(routes, RETRY_S);
		return;
	}
	ev_io_init(watcher, host_changed, fd, EV_READ);
	watcher->data = routes;
	ev_io_start(EV_DEFAULT, watcher);
}

static void log_exit(const struct host_routes *host,
		     const struct prefix *prefix, bool is_open)
{
	const char *fault = gateway_prefix_fault(prefix, &host->mesh);

	if (is_open)
		log_line("announcing %s/%u", address_string(&prefix->address),
			 prefix->bits);
	else
		log_warning(
			"not announcing %s/%u: it %s",
			address_string(&prefix->address), prefix->bits,
			fault ? fault :
				"needs a route of its own on this host, by a link that is up; see \"ip route\"");
}

static int routes_share(struct gateway_routes *routes, struct error *error)
{
	struct prefix uplink = prefix_default(routes->family);
	const struct gateway_advert *elected =
		gateways_elected(&routes->gateways, &uplink);
	struct gateway_firewall firewall = {
		.interfaces = &routes->host->interfaces,
		.host = &routes->own,
		.is_elected = elected &&
			      address_equal(&elected->key.gateway,
					    &routes->own.mesh.address),
	};

	if (!routes_settings(routes)->shares_uplink ||
	    !host_routes_uplinks(&routes->own)) {
		nftable_delete(&routes->sharing);
		return 0;
	}
	firewall.resolver = resolver_find(routes->family);
	if (address_is_any(&firewall.resolver) && !routes->lacks_resolver)
		log_warning(
			"DNS is not shared over IPv%c: /etc/resolv.conf has no such name server beyond this host",
			routes->family == FAMILY_IPV4 ? '4' : '6');
	routes->lacks_resolver = address_is_any(&firewall.resolver);
	routes_schedule(routes, RESOLVER_S);
	if (nftable_set(&routes->sharing, gateway_firewall_print_sharing,
			&firewall, error))
		return error_prefix(error, "cannot share the uplink: ");
	return 0;
}

/* Without @has_nat, a default route would lead the mesh's packets nowhere. */
static void routes_announce(struct gateway_routes *routes, struct node *node,
			    bool has_nat)
{
	const struct prefix_list *list =
		&routes_settings(routes)->lists[PREFIXES_ANNOUNCE];
	struct prefix open[GATEWAY_MAX_PREFIXES];
	size_t count = 0;

	gateway_check_run(&routes->check,
			  routes_settings(routes)->target_count &&
				  host_routes_uplinks(&routes->own));
	for (size_t i = 0; i < list->count; i++) {
		struct advert_key key = { list->prefixes[i],
					  *node_address(node) };
		bool is_open = routes->own.has_exit[i];

		if (address_family(&key.prefix.address) != routes->family)
			continue;
		if (is_open && !key.prefix.bits &&
		    (routes->check.has_failed || !has_nat))
			continue;
		if (is_open ? !table_find(&routes->gateways.adverts, &key) :
			      !routes->was_missed[i])
			log_exit(&routes->own, &key.prefix, is_open);
		routes->was_missed[i] = !is_open;
		if (is_open)
			open[count++] = key.prefix;
	}
	gateways_advertise(&routes->gateways, open, count);
}

/* Any interface will do, since the module picks the neighbour. */
static uint32_t routes_list_interfaces(const struct gateway_routes *routes,
				       struct table *rules)
{
	const struct interface_set *set = &routes->host->interfaces;
	const struct interface *best = NULL;

	table_init(rules, sizeof(struct fib_rule), sizeof(struct fib_rule),
		   MARAS_MAX_INTERFACES + SLOT_ELECTED);
	for (size_t i = 0; i < set->count; i++) {
		const struct interface *interface = &set->members[i];
		struct fib_rule rule = { .table = FIB_TRANSIT_TABLE };

		if (!interface->carries[routes->family])
			continue;
		snprintf(rule.interface, sizeof(rule.interface), "%s",
			 interface->name);
		table_add(rules, &rule);
		if (!best || (!best->has_carrier && interface->has_carrier))
			best = interface;
	}
	return best ? best->ifindex : 0;
}

static bool routes_await_gateways(struct gateway_routes *routes)
{
	const struct gateways *gateways = &routes->gateways;
	const struct node *node = gateways->service.node;
	int64_t left_ms = node->started_ms - node->now_ms;

	if (routes->tunnels.has_inherited)
		left_ms += TUNNEL_GRACE_MS;
	else if (gateways->adverts.count == gateways->own_count)
		left_ms += GRACE_MS;
	if (left_ms > 0)
		routes_schedule(routes, (double)left_ms / 1000);
	return left_ms > 0;
}

static int routes_install(struct gateway_routes *routes)
{
	struct table wanted, rules;
	uint32_t ifindex = routes_list_interfaces(routes, &rules);
	int result;

	gateway_plan(&wanted, &routes->own, &routes->gateways.adverts, ifindex);
	gateway_plan_tunnels(&wanted, &rules, &routes->own,
			     &routes->tunnels.uplinks,
			     &routes->tunnels.steering);
	if (!ifindex)
		table_clear(&wanted);
	result = fib_replace(routes->family, &wanted,
			     wanted.count ? &rules : NULL);
	table_clear(&wanted);
	table_clear(&rules);
	return result;
}

/* Half a list of the host's routes must not replace a whole one. */
static int routes_read_host(struct gateway_routes *routes,
			    const struct node *node)
{
	struct host_routes host;
	struct error error;
	int result;

	host_routes_init(&host, routes_settings(routes), &node->setup.prefix);
	host.other_mesh =
		routes->host->interfaces.families[!routes->family].prefix;
	result = fib_visit(routes->family, host_routes_add, &host);
	host_routes_clear(result ? &host : &routes->own);
	if (result)
		return result;
	if (host.has_too_many && !routes->own.has_too_many)
		log_warning(
			"the main table has over %d routes, so gateways are ignored",
			HOST_MAX_NETWORKS);
	routes->own = host;
	if (routes->family == FAMILY_IPV4 &&
	    host_set_sysctls(routes->host, &error))
		log_warning("%s", error.text);
	return 0;
}

/* It does what it can. @error has the last failure, if there was any. */
static void routes_apply(struct gateway_routes *routes, struct node *node,
			 struct error *error)
{
	int result = routes_read_host(routes, node);

	if (!result) {
		routes_announce(routes, node, !routes_share(routes, error));
		if (routes_await_gateways(routes))
			return;
		if (gateway_tunnels_update(&routes->tunnels, &routes->own,
					   &routes->gateways, error))
			error_prefix(error,
				     "only the elected gateway serves: ");
		result = routes_install(routes);
	}
	if (result)
		error_set(error, "cannot set the routes to gateways: %s",
			  netlink_strerror(result));
}

static void routes_update(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct gateway_routes *routes =
		container_of(timer, struct gateway_routes, timer);
	struct node *node = routes->gateways.service.node;
	size_t listed = routes_settings(routes)->lists[PREFIXES_ANNOUNCE].count;
	struct error error = { "" };

	if (!node) {
		gateway_routes_clean_up(routes);
		return;
	}
	node_advance(node, clock_now_ms());
	routes_watch(routes, &routes->watcher,
		     listed || routes->gateways.adverts.count ||
			     routes->tunnels.uplinks.table.count);
	routes_apply(routes, node, &error);
	routes_watch(routes, &routes->firewall_watcher,
		     routes->sharing.body || routes->tunnels.rules.body);
	if (*error.text && strcmp(error.text, routes->failure.text) != 0)
		log_warning("%s", error.text);
	if (*error.text)
		routes_schedule(routes, RETRY_S);
	routes->failure = error;
}

void gateway_routes_follow(struct gateway_routes *routes)
{
	if (routes->gateways.service.node &&
	    (ev_is_active(&routes->watcher) ||
	     routes_settings(routes)->lists[PREFIXES_ANNOUNCE].count))
		routes_schedule(routes, SETTLE_S);
}

void gateway_routes_init(struct gateway_routes *routes, struct host *host,
			 enum family family)
{
	*routes = (struct gateway_routes){
		.host = host,
		.family = family,
		.own.settings = &host->options->gateways,
		.check = { &host->options->gateways, family, check_changed },
		.sharing.name = family == FAMILY_IPV4 ? "maras_share4" :
							"maras_share6",
	};
	host->routes[family] = &routes->own;
	gateway_tunnels_init(&routes->tunnels, host, family, tunnels_changed);
	ev_init(&routes->timer, routes_update);
	routes_schedule(routes, GRACE_MS / 1000.0);
}

void gateway_routes_start(struct gateway_routes *routes, struct node *node)
{
	host_routes_init(&routes->own, routes_settings(routes),
			 &node->setup.prefix);
	gateways_start(&routes->gateways, node, gateways_changed);
	gateway_tunnels_start(&routes->tunnels, node);
}

void gateway_routes_clean_up(struct gateway_routes *routes)
{
	fib_replace(routes->family, NULL, NULL);
	gateway_tunnels_stop(&routes->tunnels);
	nftable_delete(&routes->sharing);
}

void gateway_routes_stop(struct gateway_routes *routes)
{
	gateways_leave(&routes->gateways);
	uplinks_leave(&routes->tunnels.uplinks);
	ev_timer_stop(EV_DEFAULT, &routes->timer);
	gateway_check_run(&routes->check, false);
	routes_watch(routes, &routes->watcher, false);
	routes_watch(routes, &routes->firewall_watcher, false);
	host_routes_clear(&routes->own);
	routes->own =
		(struct host_routes){ .settings = routes_settings(routes) };
	memset(routes->was_missed, 0, sizeof(routes->was_missed));
	gateway_routes_clean_up(routes);
}
