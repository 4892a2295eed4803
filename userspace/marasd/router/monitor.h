/* SPDX-License-Identifier: GPL-2.0-only */
/* Events for the control socket. With no listener, they cost one test each. */
#ifndef MARASD_ROUTER_MONITOR_H
#define MARASD_ROUTER_MONITOR_H

#include "marasd/core/command.h"
#include "marasd/linux/interface.h"

#define CONTROL_JSON_FORMAT (JSON_COMPACT | JSON_REAL_PRECISION(9))

/* Gets a line of JSON, with its end. It must not log. */
typedef void monitor_listener(void *context, const char *line, size_t length);

/* There is one listener, or with NULL none. */
void monitor_listen(monitor_listener *listener, void *context);
bool monitor_has_listener(void);

void monitor_neighbour(const char *event, const struct neighbour *neighbour,
		       const struct interface_set *interfaces);
/* With no hops, the event tells only of @key. */
void monitor_route(const char *event, const struct route_key *key,
		   const struct next_hop *hops, size_t count,
		   const struct interface_set *interfaces);

/* A verdict on a link. Only a change between working and failed is an event. */
void monitor_link(const struct neighbour *neighbour, bool has_failed,
		  const struct interface_set *interfaces);
/* Tells that the daemon is ending because it was asked to. */
void monitor_stopping(void);

/* Replies on the control socket use these forms too. */
json_t *json_neighbour(const struct interface_set *interfaces,
		       const struct neighbour *neighbour);
json_t *json_hops(const struct interface_set *interfaces,
		  const struct next_hop *hops, size_t count);

#endif
