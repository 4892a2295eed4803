/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs one routing protocol on every node. */
#ifndef RUN_ROUTING_ROUTERS_H
#define RUN_ROUTING_ROUTERS_H

#include "net/network.h"
#include "net/node.h"
#include "net/program.h"
#include "run/routing/routing.h"

struct router {
	int64_t start_ns; /* LOOP_NEVER once it has started */
	struct spawn daemon;
	int control_fd; /* to marasd; -1 until it is first asked */
};

struct routers {
	struct lab_network *network;
	const struct routing *routing;
	const char *log_directory;
	struct router *each;
	/* By this time all have been started. */
	int64_t started_ns;
	struct loop_timer timer;
};

/* Gives the nodes their addresses. The protocol starts when the loop does. */
int routers_open(struct routers *routers, struct lab_network *network,
		 const struct routing *routing, const char *log_directory,
		 struct error *error);
/* Fails if a daemon has ended. */
int routers_check(struct routers *routers, struct error *error);
/* Takes a zeroed struct too. */
void routers_close(struct routers *routers);

/* Makes batman-adv's bat0 and returns its index, or -1. An interval of 0 is the default. */
int batman_prepare(const struct lab_node *node, unsigned int interval_ms,
		   struct error *error);
/* Gives it the node's interfaces, which sets the protocol going. */
int batman_start(const struct lab_node *node, struct error *error);

#endif
