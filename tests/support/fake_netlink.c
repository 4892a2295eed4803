// SPDX-License-Identifier: GPL-2.0-only
/* Replaces libnl's sending and receiving with a list of replies. */
#include "support/fake_netlink.h"

#include <netlink/msg.h>
#include <stdlib.h>
#include <string.h>

struct fake_netlink fake_netlink;

static int fake_send(struct nl_sock *socket, struct nl_msg *request)
{
	fake_netlink.seqno = nlmsg_hdr(request)->nlmsg_seq;
	return (int)nlmsg_hdr(request)->nlmsg_len;
}

static int fake_receive(struct nl_sock *socket, struct sockaddr_nl *from,
			unsigned char **bytes, struct ucred **credentials)
{
	struct nlmsghdr *header;

	if (fake_netlink.read == fake_netlink.made)
		return fake_netlink.failure ?: -NLE_AGAIN;
	header = nlmsg_hdr(fake_netlink.replies[fake_netlink.read++]);
	header->nlmsg_seq += fake_netlink.seqno;
	*from = (struct sockaddr_nl){ AF_NETLINK, .nl_pid = header->nlmsg_pid };
	*bytes = malloc(header->nlmsg_len);
	memcpy(*bytes, header, header->nlmsg_len);
	return (int)header->nlmsg_len;
}

struct nl_sock *fake_netlink_open(void)
{
	struct nl_sock *socket = nl_socket_alloc();
	struct nl_cb *callbacks = nl_socket_get_cb(socket);

	nl_cb_overwrite_send(callbacks, fake_send);
	nl_cb_overwrite_recv(callbacks, fake_receive);
	nl_cb_put(callbacks);
	return socket;
}

struct nl_msg *fake_netlink_add(struct nl_msg *reply)
{
	return fake_netlink.replies[fake_netlink.made++] = reply;
}

void fake_netlink_reset(void)
{
	while (fake_netlink.made)
		nlmsg_free(fake_netlink.replies[--fake_netlink.made]);
	fake_netlink = (struct fake_netlink){ 0 };
}
