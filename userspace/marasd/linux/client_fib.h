/* SPDX-License-Identifier: GPL-2.0-only */
/* The kernel's table of host routes to clients. Errors are minus an errno. */
#ifndef MARASD_LINUX_CLIENT_FIB_H
#define MARASD_LINUX_CLIENT_FIB_H

#include "marasd/linux/fib.h"

#define CLIENT_FIB_TABLE 268
#define CLIENT_FIB_PRIORITY 32600

struct client_route {
	struct address client;
	uint32_t ifindex;
	/* The far end of the tunnel, or "none" if the client is on that link. */
	struct address node;
};

/* This host's own packets to the client are sent from @self. */
int client_fib_set(const struct client_route *route,
		   const struct address *self);
void client_fib_delete(const struct address *client);
/* Adds or deletes the rule that leads to the table. */
int client_fib_use(enum family family, bool is_used);

/* Initialises @routes, and fills it with a struct client_route for each route. */
void client_fib_list(enum family family, struct table *routes);
void client_fib_clear(enum family family);

#endif
