/* SPDX-License-Identifier: GPL-2.0-only */
/* Requests to the kernel, in the namespace where the socket was opened. */
#ifndef NET_NETLINK_H
#define NET_NETLINK_H

#include <netlink/genl/genl.h>
#include <netlink/msg.h>

#include "lib/error.h"

struct nl_sock *testbed_netlink_open(int protocol, struct error *error);
/* Returns the number of a generic netlink family, or -1. */
int testbed_netlink_family(struct nl_sock *socket, const char *name,
			   struct error *error);

/*
 * Our requests are a small part of a page, so putting an attribute cannot fail.
 * These two end the program when memory has run out.
 */
struct nl_msg *testbed_netlink_generic(int family, int command);
struct nl_msg *testbed_netlink_route(int type, int flags, void *header,
				     size_t header_bytes);

/*
 * Sends the request, frees it and waits for the verdict. The error reads
 * "cannot ACTION: cause".
 */
int testbed_netlink_call(struct nl_sock *socket, struct nl_msg *request,
			 const char *action, struct error *error);

#endif
