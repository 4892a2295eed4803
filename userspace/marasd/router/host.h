/* SPDX-License-Identifier: GPL-2.0-only */
/* What the meshes of both families share on this host. */
#ifndef MARASD_ROUTER_HOST_H
#define MARASD_ROUTER_HOST_H

#include <ev.h>

#include "marasd/config/options.h"
#include "marasd/linux/driver.h"
#include "marasd/linux/module.h"
#include "marasd/linux/sysctl_set.h"
#include "marasd/linux/tunnel.h"
#include "marasd/router/host_routes.h"

enum tunnel_user {
	/* One for each family. */
	TUNNEL_FOR_GATEWAYS,
	TUNNEL_FOR_CLIENTS = TUNNEL_FOR_GATEWAYS + FAMILIES,
};

struct host {
	const struct options *options;
	struct module *module;
	/* The module has the routes of an earlier daemon, and no node has started yet. */
	bool has_inherited;
	struct radios radios;
	struct interface_set interfaces;
	/* They say which interfaces lead to the prefixes of --announce. */
	const struct host_routes *routes[FAMILIES];
	/* The default route leads into the tunnel, but replies come without one. */
	bool is_steered[FAMILIES];
	/* It serves by tunnel, while the transit table leads to another gateway. */
	bool is_standby[FAMILIES];
	struct sysctls sysctls;
	struct tunnel tunnel;
	/* A bit for each enum tunnel_user that needs it. */
	unsigned int tunnel_users;
	/* Runs while there are any, since a firewall's reload may flush the guard. */
	ev_io firewall_watcher;
};

/* Sets those that the interfaces, uplinks and LANs need, and restores the rest. */
int host_set_sysctls(struct host *host, struct error *error);
/*
 * Keeps the tunnel open and fitted to the interfaces while anyone needs it. Call
 * it again when links have changed, and some time after a failure.
 */
int host_use_tunnel(struct host *host, enum tunnel_user user, bool is_needed,
		    struct error *error);

#endif
