/* SPDX-License-Identifier: GPL-2.0-only */
/* Single requests to the kernel. They return 0 or a negative errno. */
#ifndef MARASCTL_HOST_NETLINK_H
#define MARASCTL_HOST_NETLINK_H

#include <netlink/genl/genl.h>

typedef void netlink_reader(void *context, struct nlmsghdr *reply);

struct nl_msg *netlink_request(int type, int flags, const void *header,
			       size_t length);
/* The number of a generic family, or -ENOENT. The kernel may load a module. */
int netlink_family(const char *name);
/* Frees @request. @read, if any, gets each message of the reply. */
int netlink_exchange(int protocol, struct nl_msg *request, netlink_reader *read,
		     void *context);

#endif
