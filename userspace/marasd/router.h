/* SPDX-License-Identifier: GPL-2.0-only */
/* A node on real interfaces: the core's platform in marasd. */
#ifndef MARASD_ROUTER_H
#define MARASD_ROUTER_H

#include <ev.h>

#include "marasd/module.h"
#include "marasd/sysctl.h"
#include "marasd/udp.h"

struct router_port {
	struct udp udp;
	ev_io watcher;
	/* The errno of the last send, so that only a change is logged. */
	int send_error;
};

struct router {
	const struct options *options;
	struct module *module;
	struct interface_set interfaces;
	struct router_port ports[MARAS_MAX_INTERFACES];
	size_t port_count;
	struct sysctls sysctls;
	/* NULL while stopped. */
	struct node *node;
	ev_timer timer;
	int64_t alarm_ms;
	ev_prepare before_sleep;
};

/* Runs on @router->interfaces. On failure the host is as it was. */
int router_start(struct router *router, struct error *error);
void router_stop(struct router *router);
/* The node, brought up to the present and ready for an event; or NULL. */
struct node *router_node(struct router *router);

#endif
