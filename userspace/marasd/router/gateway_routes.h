/* SPDX-License-Identifier: GPL-2.0-only */
/* Keeps a node's announcements and the kernel's routes in step with each other. */
#ifndef MARASD_ROUTER_GATEWAY_ROUTES_H
#define MARASD_ROUTER_GATEWAY_ROUTES_H

#include <ev.h>

#include "marasd/router/gateway_check.h"
#include "marasd/router/gateway_tunnels.h"

struct gateway_routes {
	struct host *host;
	enum family family;
	struct gateways gateways;
	struct gateway_tunnels tunnels;
	struct gateway_check check;
	/* The rules of --share-uplink. */
	struct nftable sharing;
	/* The log has said that they have no name server to send queries to. */
	bool lacks_resolver;
	/* The host's own routes, as last seen. */
	struct host_routes own;
	/* For each prefix of --announce: the log has said that it is not announced. */
	bool was_missed[GATEWAY_MAX_PREFIXES];
	/* Only while there is something to announce or to route. */
	ev_io watcher;
	ev_io firewall_watcher;
	ev_timer timer;
	struct error failure;
};

void gateway_routes_init(struct gateway_routes *routes, struct host *host,
			 enum family family);
/* The mesh has a new node. */
void gateway_routes_start(struct gateway_routes *routes, struct node *node);
/* The settings or the mesh's interfaces may have changed. */
void gateway_routes_follow(struct gateway_routes *routes);
/* Before the node ends: withdraws its prefixes and removes the routes. */
void gateway_routes_stop(struct gateway_routes *routes);
/* Removes what this daemon or a killed one has put into the kernel. */
void gateway_routes_clean_up(struct gateway_routes *routes);

#endif
