/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A client of marasd's control socket: a line of JSON each way. The socket's
 * name is abstract, so each network namespace has its own.
 */
#ifndef LIB_CONTROL_H
#define LIB_CONTROL_H

#include <jansson.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "lib/error.h"

#define CONTROL_REQUEST_MAX 4096

socklen_t control_address(struct sockaddr_un *address);
/* To the daemon in the caller's network namespace. Returns a descriptor. */
int control_connect(struct error *error);
/* Takes the request. Returns the reply, or NULL, also for an error reply. */
json_t *control_ask(int fd, json_t *request, struct error *error);

#endif
