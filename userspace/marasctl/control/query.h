/* SPDX-License-Identifier: GPL-2.0-only */
/* Asks the daemon a question over its control socket. */
#ifndef MARASCTL_CONTROL_QUERY_H
#define MARASCTL_CONTROL_QUERY_H

#include <jansson.h>

#include "lib/address.h"
#include "lib/error.h"

/* Frees @request, and returns the daemon's reply or NULL. */
json_t *query_send(json_t *request, struct error *error);
/* The same, for a request that has no parameters. */
json_t *query_ask(const char *name, struct error *error);
/* Asks the daemon of @node, or this one if @node is "any". @destination may be NULL. */
json_t *query_node(const struct address *node, const char *name,
		   const struct address *destination, struct error *error);

#endif
