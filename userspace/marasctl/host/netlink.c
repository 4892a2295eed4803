// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/host/netlink.h"

#include <err.h>
#include <errno.h>
#include <netlink/genl/ctrl.h>
#include <stdlib.h>

#define UNFINISHED 1

struct nl_msg *netlink_request(int type, int flags, const void *header,
			       size_t length)
{
	struct nl_msg *request = nlmsg_alloc_simple(type, flags);

	if (!request ||
	    nlmsg_append(request, (void *)header, length, NLMSG_ALIGNTO))
		errx(EXIT_FAILURE, "out of memory");
	return request;
}

int netlink_family(const char *name)
{
	struct nl_sock *socket = nl_socket_alloc();
	int family = -1;

	if (socket && genl_connect(socket) == 0)
		family = genl_ctrl_resolve(socket, name);
	nl_socket_free(socket);
	return family < 0 ? -ENOENT : family;
}

/* Not nl_recvmsgs(): it folds the kernel's errno into a few codes of its own. */
static int netlink_read(struct nl_sock *socket, netlink_reader *read,
			void *context)
{
	unsigned char *buffer = NULL;
	int result = UNFINISHED;
	struct sockaddr_nl peer;
	int left = nl_recv(socket, &peer, &buffer, NULL);

	if (left <= 0)
		return -EIO;
	for (struct nlmsghdr *reply = (void *)buffer; nlmsg_ok(reply, left);
	     reply = nlmsg_next(reply, &left)) {
		if (reply->nlmsg_type == NLMSG_ERROR ||
		    reply->nlmsg_type == NLMSG_DONE)
			result = *(int *)nlmsg_data(reply);
		else if (read)
			read(context, reply);
	}
	free(buffer);
	return result;
}

int netlink_exchange(int protocol, struct nl_msg *request, netlink_reader *read,
		     void *context)
{
	struct nl_sock *socket = nl_socket_alloc();
	int result = -EIO;

	if (socket && nl_connect(socket, protocol) == 0 &&
	    nl_send_auto(socket, request) >= 0)
		do
			result = netlink_read(socket, read, context);
		while (result == UNFINISHED);
	nl_socket_free(socket);
	nlmsg_free(request);
	return result;
}
