/* SPDX-License-Identifier: GPL-2.0-only */
/* One family's rules that share an uplink, or keep connections to their gateways. */
#ifndef MARASD_ROUTER_GATEWAY_FIREWALL_H
#define MARASD_ROUTER_GATEWAY_FIREWALL_H

#include "marasd/linux/nftables.h"
#include "marasd/router/host_routes.h"

struct gateway_firewall {
	const struct interface_set *interfaces;
	const struct host_routes *host;
	/* Untunnelled packets from the mesh are for this node's uplink. */
	bool is_elected;
	/* Where DNS queries go, or "none". */
	struct address resolver;
};

/* These are nftable_printers, whose context is the struct gateway_firewall. */
void gateway_firewall_print_sharing(FILE *out, const void *context);
void gateway_firewall_print_steering(FILE *out, const void *context);

#endif
