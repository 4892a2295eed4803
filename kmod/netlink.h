/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_NETLINK_H
#define _MARAS_NETLINK_H

#include <net/genetlink.h>

extern struct genl_family maras_family;

int maras_netlink_init(void);
void maras_netlink_exit(void);

#endif /* _MARAS_NETLINK_H */
