// SPDX-License-Identifier: GPL-2.0-only
/* The sysctls and the tunnel that a relay and a gateway need. */
#include "marasd/router/host.h"

#include <unistd.h>

#include "marasd/linux/fib.h"
#include "marasd/linux/log.h"

static void interface_require_sysctls(const struct interface *interface,
				      bool has_asymmetric_routes,
				      struct sysctls *sysctls)
{
	uint32_t ifindex = interface->ifindex;

	if (interface->carries[FAMILY_IPV6]) {
		sysctls_require(sysctls, SYSCTL_ALL, "ipv6/forwarding", 1);
		sysctls_require(sysctls, ifindex, "ipv6/accept_redirects", 0);
	}
	if (!interface->carries[FAMILY_IPV4])
		return;
	/* Redirects are sent if either this or the interface's setting is on. */
	sysctls_require(sysctls, SYSCTL_ALL, "ipv4/send_redirects", 0);
	sysctls_require(sysctls, ifindex, "ipv4/send_redirects", 0);
	sysctls_require(sysctls, ifindex, "ipv4/accept_redirects", 0);
	sysctls_require(sysctls, ifindex, "ipv4/forwarding", 1);
	/* Or a neighbour with this node's address would go unheard. */
	sysctls_require(sysctls, ifindex, "ipv4/accept_local", 1);
	if (has_asymmetric_routes)
		sysctls_require(sysctls, ifindex, "ipv4/rp_filter", 2);
}

static void ifindexes_require(struct sysctls *sysctls,
			      const uint32_t *ifindexes, const char *name,
			      int value)
{
	for (size_t i = 0; i < NEXTHOP_LIMIT && ifindexes[i]; i++)
		sysctls_require(sysctls, ifindexes[i], name, value);
}

/* IPv6 has one switch for all interfaces, which a relay has set already. */
static void exits_require_sysctls(struct host *host)
{
	const struct host_routes *routes = host->routes[FAMILY_IPV4];
	const uint32_t *uplinks = host_routes_uplinks(routes);
	const struct host_lan *lan;

	for (size_t i = 0; i < GATEWAY_MAX_PREFIXES; i++)
		ifindexes_require(&host->sysctls, routes->exit_ifindexes[i],
				  "ipv4/forwarding", 1);
	table_for_each(lan, &routes->lans)
		if (routes->has_exit[lan->place])
			sysctls_require(&host->sysctls, lan->ifindex,
					"ipv4/forwarding", 1);
	/* For a packet that is to enter the mesh, rp_filter consults the transit table. */
	if (uplinks && host->is_standby[FAMILY_IPV4])
		ifindexes_require(&host->sysctls, uplinks, "ipv4/rp_filter", 2);
}

int host_set_sysctls(struct host *host, struct error *error)
{
	const struct interface_set *set = &host->interfaces;
	/*
	 * The FIB has one interface for the mesh's prefix, but packets arrive on all.
	 * Packets from clients and gateways arrive outside the tunnel that leads to them.
	 */
	bool has_asymmetric_routes = host->options->interfaces.count > 1 ||
				     host->is_steered[FAMILY_IPV4] ||
				     host->tunnel_users &
					     1U << TUNNEL_FOR_CLIENTS;

	sysctls_begin(&host->sysctls);
	for (size_t i = 0; i < set->count; i++)
		interface_require_sysctls(&set->members[i],
					  has_asymmetric_routes,
					  &host->sysctls);
	exits_require_sysctls(host);
	return sysctls_commit(&host->sysctls, error);
}

static void firewall_changed(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct host *host = container_of(watcher, struct host,
					 firewall_watcher);
	struct error error;

	fib_drain(watcher->fd);
	if (host->tunnel.ifindex &&
	    tunnel_open(&host->tunnel, &host->interfaces, &error))
		log_warning("the tunnel is closed: %s", error.text);
}

int host_use_tunnel(struct host *host, enum tunnel_user user, bool is_needed,
		    struct error *error)
{
	ev_io *watcher = &host->firewall_watcher;
	int fd;

	host->tunnel_users &= ~(1U << user);
	host->tunnel_users |= (unsigned int)is_needed << user;
	if (!host->tunnel_users) {
		if (ev_is_active(watcher)) {
			ev_io_stop(EV_DEFAULT, watcher);
			close(watcher->fd);
		}
		tunnel_close(&host->tunnel);
	}
	if (!is_needed)
		return 0;
	if (!ev_is_active(watcher)) {
		fd = nftables_watch();
		if (fd < 0)
			return error_set(error, "cannot watch nftables: %m");
		ev_io_init(watcher, firewall_changed, fd, EV_READ);
		ev_io_start(EV_DEFAULT, watcher);
	}
	return tunnel_open(&host->tunnel, &host->interfaces, error);
}
