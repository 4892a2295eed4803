// SPDX-License-Identifier: GPL-2.0-only
#include "net/netlink.h"

#include <err.h>
#include <errno.h>
#include <netlink/genl/ctrl.h>
#include <stdlib.h>
#include <string.h>

struct nl_sock *testbed_netlink_open(int protocol, struct error *error)
{
	struct nl_sock *socket = nl_socket_alloc();
	int status = socket ? nl_connect(socket, protocol) : -NLE_NOMEM;

	if (status < 0) {
		error_set(error, "cannot open a netlink socket: %s",
			  nl_geterror(status));
		nl_socket_free(socket);
		return NULL;
	}
	return socket;
}

int testbed_netlink_family(struct nl_sock *socket, const char *name,
			   struct error *error)
{
	int family = genl_ctrl_resolve(socket, name);

	if (family < 0)
		return error_set(
			error,
			"this kernel has no %s; run in a guest with \"--place qemu\"",
			name);
	return family;
}

struct nl_msg *testbed_netlink_generic(int family, int command)
{
	struct nl_msg *request = nlmsg_alloc();

	if (!request || !genlmsg_put(request, NL_AUTO_PORT, NL_AUTO_SEQ, family,
				     0, 0, command, 1))
		errx(EXIT_FAILURE, "out of memory");
	return request;
}

struct nl_msg *testbed_netlink_route(int type, int flags, void *header,
				     size_t header_bytes)
{
	struct nl_msg *request = nlmsg_alloc_simple(type, flags);

	if (!request ||
	    nlmsg_append(request, header, header_bytes, NLMSG_ALIGNTO))
		errx(EXIT_FAILURE, "out of memory");
	return request;
}

/*
 * libnl would fold the kernel's errno into its own few codes, and would take
 * the positive number with which hwsim acknowledges a new radio for a failure.
 */
static int read_verdict(struct nl_sock *socket)
{
	struct sockaddr_nl peer;
	struct nlmsghdr *header;
	unsigned char *reply;
	int verdict = -EPROTO;

	if (nl_recv(socket, &peer, &reply, NULL) <= 0)
		return -EIO;
	header = (struct nlmsghdr *)reply;
	if (header->nlmsg_type == NLMSG_ERROR)
		verdict = ((struct nlmsgerr *)nlmsg_data(header))->error;
	free(reply);
	return verdict;
}

int testbed_netlink_call(struct nl_sock *socket, struct nl_msg *request,
			 const char *action, struct error *error)
{
	int verdict;

	/* An explicit number keeps libnl's own count in step for its calls. */
	nlmsg_hdr(request)->nlmsg_seq = UINT32_MAX;
	verdict = nl_send_auto(socket, request) < 0 ? -EIO :
						      read_verdict(socket);
	nlmsg_free(request);
	if (verdict < 0)
		return error_set(error, "cannot %s: %s", action,
				 strerror(-verdict));
	return 0;
}
