// SPDX-License-Identifier: GPL-2.0-only
/* Reads the kernel's routes, and replaces those of ours and their rules. */
#include "marasd/linux/fib.h"

#include <errno.h>
#include <linux/fib_rules.h>

#include "lib/os/rtnetlink.h"
#include "lib/os/endpoint.h"
#include "marasd/linux/tunnel.h"

/* More than marasd ever installs. */
#define OURS_LIMIT 16384
#define DRAIN_LIMIT 256

struct fib {
	struct nl_sock *socket;
	enum family family;
	int failure;
};

struct visit {
	enum family family;
	fib_visitor *visit;
	void *context;
	struct nexthop_objects objects;
};

/* struct fib_rule_hdr has the layout of struct rtmsg. */
static struct nl_msg *fib_request(const struct fib *fib, int type, int flags,
				  struct rtmsg header)
{
	header.rtm_family = socket_family(fib->family);
	return netlink_request(type, flags, &header, sizeof(header));
}

static int fib_dump(enum family family, int type, netlink_reader *read,
		    void *context)
{
	struct rtmsg header = { .rtm_family = socket_family(family) };

	return rtnetlink_dump(type, &header, sizeof(header), read, context);
}

/* What is to be deleted may have gone with its interface meanwhile. */
static void fib_note(struct fib *fib, int result)
{
	if (!fib->failure && result != -ESRCH && result != -ENOENT)
		fib->failure = result;
}

static struct address address_get(struct nlattr *attribute, enum family family)
{
	uint8_t bytes[ADDRESS_MAX_LENGTH] = { 0 };

	nla_memcpy(bytes, attribute, sizeof(bytes));
	return address_from_bytes(bytes, family_length(family));
}

static void route_read(void *context, struct nlmsghdr *message)
{
	const struct rtmsg *header = nlmsg_data(message);
	struct nlattr *attributes[RTA_MAX + 1];
	struct nexthop hops[NEXTHOP_LIMIT];
	struct visit *visit = context;
	struct fib_route route = { 0 };
	size_t count;

	/* A kernel without IPv6 answers with every other family's routes. */
	if (nlmsg_parse(message, sizeof(*header), attributes, RTA_MAX, NULL) ||
	    header->rtm_family != socket_family(visit->family) ||
	    header->rtm_flags & RTM_F_CLONED || !attributes[RTA_TABLE])
		return;
	route.key.table = nla_get_u32(attributes[RTA_TABLE]);
	route.key.prefix.address = address_get(attributes[RTA_DST],
					       visit->family);
	route.key.prefix.bits = header->rtm_dst_len;
	route.key.source = (struct prefix){
		netlink_get_address(attributes[RTA_SRC]), header->rtm_src_len
	};
	route.far_node = tunnel_get_node(attributes[RTA_ENCAP]);
	route.type = header->rtm_type;
	route.metric = netlink_get_number(attributes[RTA_PRIORITY]);
	route.is_ours = header->rtm_protocol == FIB_PROTOCOL &&
			route.metric == FIB_METRIC;
	if (address_family(&route.key.prefix.address) != visit->family)
		return;
	count = nexthops_of_route(message, &visit->objects, hops);
	for (size_t i = 0; i < count; i++) {
		route.ifindex = route.type == RTN_THROW ? 0 : hops[i].ifindex;
		route.gateway = hops[i].gateway;
		route.is_down = hops[i].is_down;
		visit->visit(visit->context, &route);
	}
}

int fib_visit(enum family family, fib_visitor *visitor, void *context)
{
	struct visit visit = { .family = family,
			       .visit = visitor,
			       .context = context };
	int result = fib_dump(family, RTM_GETROUTE, route_read, &visit);

	table_clear(&visit.objects.table);
	return result ?: visit.objects.failure;
}

static void route_send(struct fib *fib, int type, const struct fib_route *route)
{
	bool is_tunnelled = !address_is_any(&route->far_node);
	bool has_gateway = !address_is_any(&route->gateway);
	struct nl_msg *request = fib_request(
		fib, type,
		type == RTM_NEWROUTE ? NLM_F_CREATE | NLM_F_REPLACE : 0,
		(struct rtmsg){
			.rtm_dst_len = route->key.prefix.bits,
			.rtm_src_len = route->key.source.bits,
			.rtm_flags = is_tunnelled && has_gateway &&
						     fib->family ==
							     FAMILY_IPV4 ?
					     RTNH_F_ONLINK :
					     0,
			.rtm_protocol = FIB_PROTOCOL,
			.rtm_type = route->type });

	if (!request) {
		fib_note(fib, -ENOMEM);
		return;
	}
	nla_put_u32(request, RTA_TABLE, route->key.table);
	nla_put_u32(request, RTA_PRIORITY, FIB_METRIC);
	netlink_put_address(request, RTA_DST, &route->key.prefix.address);
	if (route->key.source.bits)
		netlink_put_address(request, RTA_SRC,
				    &route->key.source.address);
	if (route->type == RTN_UNICAST)
		nla_put_u32(request, RTA_OIF, route->ifindex);
	if (has_gateway)
		netlink_put_address(request, RTA_GATEWAY, &route->gateway);
	if (is_tunnelled && type == RTM_NEWROUTE)
		tunnel_put_node(request, &route->far_node);
	fib_note(fib, netlink_exchange(fib->socket, request, NULL, NULL));
}

static void remember_route(void *ours, const struct fib_route *route)
{
	struct fib_route *copy = route->is_ours ? table_add(ours, route) : NULL;

	if (copy)
		*copy = *route;
}

static bool route_is_in(const struct table *table,
			const struct fib_route *route)
{
	const struct fib_route *other = table_find(table, route);

	return other && other->type == route->type &&
	       other->ifindex == route->ifindex &&
	       address_equal(&other->gateway, &route->gateway) &&
	       address_equal(&other->far_node, &route->far_node);
}

static void routes_replace(struct fib *fib, const struct table *wanted)
{
	struct fib_route *route;
	struct table ours;

	table_init(&ours, sizeof(route->key), sizeof(*route), OURS_LIMIT);
	fib_note(fib, fib_visit(fib->family, remember_route, &ours));
	/* From the last: exceptions are in place before the default route is. */
	table_for_each(route, wanted)
		if (!route_is_in(&ours, route))
			route_send(fib, RTM_NEWROUTE, route);
	table_for_each(route, &ours)
		if (!table_find(wanted, route))
			route_send(fib, RTM_DELROUTE, route);
	table_clear(&ours);
}

static void rule_read(void *ours, struct nlmsghdr *message)
{
	struct nlattr *attributes[FRA_MAX + 1];
	struct fib_rule rule = { 0 };

	if (nlmsg_parse(message, sizeof(struct fib_rule_hdr), attributes,
			FRA_MAX, NULL) ||
	    netlink_get_number(attributes[FRA_PROTOCOL]) != FIB_PROTOCOL)
		return;
	if (attributes[FRA_IIFNAME])
		nla_strlcpy(rule.interface, attributes[FRA_IIFNAME],
			    sizeof(rule.interface));
	rule.mark = netlink_get_number(attributes[FRA_FWMARK]);
	rule.table = netlink_get_number(attributes[FRA_TABLE]);
	if (*rule.interface || rule.mark)
		table_add(ours, &rule);
}

static void rule_send(struct fib *fib, int type, const struct fib_rule *rule)
{
	struct nl_msg *request = fib_request(
		fib, type, type == RTM_NEWRULE ? NLM_F_CREATE | NLM_F_EXCL : 0,
		(struct rtmsg){ .rtm_type = FR_ACT_TO_TBL });

	if (!request) {
		fib_note(fib, -ENOMEM);
		return;
	}
	nla_put_u32(request, FRA_TABLE, rule->table);
	/* One that leads to the main table is an exception to the others. */
	nla_put_u32(request, FRA_PRIORITY,
		    FIB_RULE_PRIORITY - (rule->table == RT_TABLE_MAIN));
	nla_put_u8(request, FRA_PROTOCOL, FIB_PROTOCOL);
	if (rule->mark) {
		nla_put_u32(request, FRA_FWMARK, rule->mark);
		nla_put_u32(request, FRA_FWMASK, FIB_MARK_MASK);
	} else {
		nla_put_string(request, FRA_IIFNAME, rule->interface);
	}
	fib_note(fib, netlink_exchange(fib->socket, request, NULL, NULL));
}

static void rules_replace(struct fib *fib, const struct table *wanted)
{
	struct fib_rule *rule;
	struct table ours;

	table_init(&ours, sizeof(*rule), sizeof(*rule), OURS_LIMIT);
	/* A kernel without rules has none to list, and refuses a new one. */
	fib_dump(fib->family, RTM_GETRULE, rule_read, &ours);
	table_for_each(rule, wanted)
		if (!table_find(&ours, rule))
			rule_send(fib, RTM_NEWRULE, rule);
	table_for_each(rule, &ours)
		if (!table_find(wanted, rule))
			rule_send(fib, RTM_DELRULE, rule);
	table_clear(&ours);
}

int fib_replace(enum family family, const struct table *routes,
		const struct table *rules)
{
	static const struct table none;
	struct fib fib = { netlink_open(NETLINK_ROUTE), family, 0 };

	routes_replace(&fib, routes ? routes : &none);
	rules_replace(&fib, rules ? rules : &none);
	nl_socket_free(fib.socket);
	return fib.failure;
}

/* The kernel sends no event for IPv4 routes that go with their link or address. */
int fib_watch(enum family family)
{
	uint32_t ipv4 = RTMGRP_IPV4_IFADDR | RTMGRP_IPV4_ROUTE |
			RTMGRP_IPV4_RULE;
	uint32_t ipv6 = RTMGRP_IPV6_IFADDR | RTMGRP_IPV6_ROUTE |
			1 << (RTNLGRP_IPV6_RULE - 1);

	return rtnetlink_watch(RTMGRP_LINK | 1U << (RTNLGRP_NEXTHOP - 1) |
			       (family == FAMILY_IPV4 ? ipv4 : ipv6));
}

/* Everything is looked up again, so an overflow loses nothing. */
void fib_drain(int fd)
{
	char byte;

	for (int i = 0; i < DRAIN_LIMIT; i++)
		if (recv(fd, &byte, 1, 0) < 0 && errno != ENOBUFS)
			return;
}
