/* SPDX-License-Identifier: GPL-2.0-only */
/* The control socket. No client can make the daemon wait. */
#ifndef MARASD_CONTROL_SERVER_H
#define MARASD_CONTROL_SERVER_H

#include "marasd/router/router.h"

#define SERVER_MAX_CLIENTS 16
/* Fewer, since they stay: requests must still find room. */
#define SERVER_MAX_MONITORS 8
#define SERVER_EVENT_BYTES 65536

struct server {
	struct router *router;
	ev_io watcher;
	struct client *clients[SERVER_MAX_CLIENTS];
	unsigned int next_victim;
	unsigned int monitors;
};

int server_open(struct server *server, struct router *router,
		struct error *error);
void server_close(struct server *server);
/* Whether root, or this daemon's own user, listens on the socket's name. */
bool server_is_taken(void);

static inline bool server_is_open(const struct server *server)
{
	return server->router;
}

#endif
