/* SPDX-License-Identifier: GPL-2.0-only */
/* Asks the daemon a question over its control socket. */
#ifndef MARASCTL_QUERY_H
#define MARASCTL_QUERY_H

#include <jansson.h>

#include "lib/error.h"

/* Takes @request. The daemon's answer, or NULL. */
json_t *query_send(json_t *request, struct error *error);
/* The daemon's answer to a command that takes nothing, or NULL. */
json_t *query_ask(const char *name, struct error *error);
void query_print_json(json_t *reply);
/* Asks, prints the reply with @print or as JSON, and returns the exit status. */
int query_run(const char *name, void (*print)(json_t *reply), char **words,
	      struct error *error);

#endif
