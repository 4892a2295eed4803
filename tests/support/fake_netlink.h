/* SPDX-License-Identifier: GPL-2.0-only */
/* Netlink sockets that reach a scripted kernel. */
#ifndef SUPPORT_FAKE_NETLINK_H
#define SUPPORT_FAKE_NETLINK_H

#include <netlink/netlink.h>

struct fake_netlink {
	/* What the next reads bring, one each. Their seqno is added to the request's. */
	struct nl_msg *replies[48];
	size_t made;
	size_t read;
	/* What a read returns after those, in place of -NLE_AGAIN. */
	int failure;
	uint32_t seqno;
};

extern struct fake_netlink fake_netlink;

struct nl_sock *fake_netlink_open(void);
/* Takes @reply, and returns it. */
struct nl_msg *fake_netlink_add(struct nl_msg *reply);
void fake_netlink_reset(void);

#endif
