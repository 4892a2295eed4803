/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A client of marasd's control socket: a line of JSON each way. The socket's
 * name is abstract, so each network namespace has its own.
 */
#ifndef LIB_OS_CONTROL_H
#define LIB_OS_CONTROL_H

#include <jansson.h>
#include <stdbool.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "lib/error.h"

/* Room for an agent's file, with every character escaped. */
#define CONTROL_REQUEST_MAX 40960

socklen_t control_address(struct sockaddr_un *address);
/* Returns the process at the other end. Its pid is 0 if there is none. */
struct ucred control_peer(int fd);
/* Whether the other end is root's, or the caller's own user's. */
bool control_peer_is_privileged(int fd);
/* Connects in the caller's network namespace, if a trusted user owns the socket. */
int control_connect(struct error *error);
/* Takes the request. Returns the reply, or NULL, also for an error reply. */
json_t *control_ask(int fd, json_t *request, struct error *error);
/* The next line, or NULL if there is none or it is no JSON. */
json_t *control_read(int fd);

#endif
