/* SPDX-License-Identifier: GPL-2.0-only */
/* The requests about links, addresses and routes that several programs make. */
#ifndef LIB_OS_RTNETLINK_H
#define LIB_OS_RTNETLINK_H

#include <linux/rtnetlink.h>

#include "lib/os/netlink.h"

/* Like netlink_exchange(), on a socket that lasts for this one request. */
int rtnetlink_exchange(struct nl_msg *request, netlink_reader *read,
		       void *context);
int rtnetlink_dump(int type, const void *header, size_t length,
		   netlink_reader *read, void *context);
/* Returns a non-blocking descriptor for the RTMGRP_ groups, or -1 and errno. */
int rtnetlink_watch(uint32_t groups);

/* These end the program if memory has run out. */
struct nl_msg *rtnetlink_link_request(int type, int flags, int ifindex);
struct nl_msg *rtnetlink_up_request(int ifindex, bool up);
struct nl_msg *rtnetlink_address_request(int type, int flags, int ifindex,
					 const struct prefix *address);

#endif
