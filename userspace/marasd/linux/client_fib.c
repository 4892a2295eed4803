// SPDX-License-Identifier: GPL-2.0-only
/* Changes the routes to clients one at a time, as they move. */
#include "marasd/linux/client_fib.h"

#include <errno.h>
#include <linux/fib_rules.h>

#include "lib/os/rtnetlink.h"
#include "lib/os/endpoint.h"
#include "marasd/linux/tunnel.h"

/* More than marasd ever installs. */
#define ROUTES_LIMIT 16384

/* struct fib_rule_hdr has the layout of struct rtmsg, and FRA_TABLE is RTA_TABLE. */
static struct nl_msg *table_request(enum family family, int type, int flags,
				    struct rtmsg header)
{
	struct nl_msg *request;

	header.rtm_family = socket_family(family);
	request = netlink_request(type, flags, &header, sizeof(header));
	if (request)
		nla_put_u32(request, RTA_TABLE, CLIENT_FIB_TABLE);
	return request;
}

static struct nl_msg *route_request(int type, int flags,
				    const struct address *client)
{
	struct nl_msg *request = table_request(
		address_family(client), type, flags,
		(struct rtmsg){ .rtm_dst_len = 8 * address_length(client),
				.rtm_protocol = FIB_PROTOCOL,
				.rtm_type = RTN_UNICAST });

	if (request)
		netlink_put_address(request, RTA_DST, client);
	return request;
}

int client_fib_set(const struct client_route *route, const struct address *self)
{
	struct nl_msg *request = route_request(
		RTM_NEWROUTE, NLM_F_CREATE | NLM_F_REPLACE, &route->client);

	if (!request)
		return -ENOMEM;
	nla_put_u32(request, RTA_OIF, route->ifindex);
	netlink_put_address(request, RTA_PREFSRC, self);
	if (!address_is_any(&route->node))
		tunnel_put_node(request, &route->node);
	return rtnetlink_exchange(request, NULL, NULL);
}

void client_fib_delete(const struct address *client)
{
	rtnetlink_exchange(route_request(RTM_DELROUTE, 0, client), NULL, NULL);
}

int client_fib_use(enum family family, bool is_used)
{
	struct nl_msg *request =
		table_request(family, is_used ? RTM_NEWRULE : RTM_DELRULE,
			      is_used ? NLM_F_CREATE | NLM_F_EXCL : 0,
			      (struct rtmsg){ .rtm_type = FR_ACT_TO_TBL });
	int result;

	if (request)
		nla_put_u32(request, FRA_PRIORITY, CLIENT_FIB_PRIORITY);
	result = rtnetlink_exchange(request, NULL, NULL);
	return result == -EEXIST ? 0 : result;
}

static void list_route(void *routes, const struct fib_route *route)
{
	struct client_route *entry;

	if (route->key.table != CLIENT_FIB_TABLE)
		return;
	entry = table_add(routes, &route->key.prefix.address);
	if (!entry)
		return;
	entry->ifindex = route->ifindex;
	entry->node = route->far_node;
}

void client_fib_list(enum family family, struct table *routes)
{
	table_init(routes, sizeof(struct address), sizeof(struct client_route),
		   ROUTES_LIMIT);
	fib_visit(family, list_route, routes);
}

void client_fib_clear(enum family family)
{
	const struct client_route *route;
	struct table routes;

	client_fib_use(family, false);
	client_fib_list(family, &routes);
	table_for_each(route, &routes)
		client_fib_delete(&route->client);
	table_clear(&routes);
}
