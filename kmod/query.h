/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_QUERY_H
#define _MARAS_QUERY_H

#include <net/genetlink.h>

int maras_query_mesh(struct sk_buff *request, struct genl_info *info);
int maras_query_neighbours(struct sk_buff *msg, struct netlink_callback *cb);
int maras_query_routes(struct sk_buff *msg, struct netlink_callback *cb);

#endif /* _MARAS_QUERY_H */
