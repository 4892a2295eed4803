/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * From the host's own routes and the mesh's gateways to the routes that the
 * kernel should have. It does no I/O.
 */
#ifndef MARASD_ROUTER_GATEWAY_PLAN_H
#define MARASD_ROUTER_GATEWAY_PLAN_H

#include "marasd/router/host_routes.h"
#include "marasd/router/steering.h"

/* What this host's own packets do with an advert. */
enum advert_use {
	USE_NONE,
	USE_ROUTE,
	USE_SELF,
	USE_OWN_NETWORK,
	USE_OWN_UPLINK,
	USE_REFUSED,
	ADVERT_USES,
};

enum advert_use gateway_plan_use(const struct host_routes *host,
				 const struct gateway_advert *advert);
/* Initialises and fills @routes, for fib_replace(). @ifindex is the mesh's. */
void gateway_plan(struct table *routes, const struct host_routes *host,
		  const struct table *adverts, uint32_t ifindex);
/* Whether the host's own packets follow a default route through the mesh. */
bool gateway_plan_takes_default(const struct host_routes *host);
/* Adds the routes into the tunnel to gateway_plan()'s, and their rules to @rules. */
void gateway_plan_tunnels(struct table *routes, struct table *rules,
			  const struct host_routes *host,
			  const struct uplinks *uplinks,
			  const struct steering *steering);

#endif
