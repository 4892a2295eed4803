/* SPDX-License-Identifier: GPL-2.0-only */
/* The generic netlink family. */
#ifndef _MARAS_NETLINK_H
#define _MARAS_NETLINK_H

#include <net/genetlink.h>

extern struct genl_family maras_family;

#endif /* _MARAS_NETLINK_H */
