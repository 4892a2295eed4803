// SPDX-License-Identifier: GPL-2.0-only
/* Changes, saves and restores an interface's addresses and routes by rtnetlink. */
#include "marasctl/host/netdev.h"

#include <errno.h>
#include <sodium.h>

#include "lib/os/rtnetlink.h"

#define MESSAGE_MAX_BYTES 1024
/* IFF_LOWER_UP, whose header clashes with <net/if.h> in some C libraries. */
#define LINK_HAS_CARRIER (1 << 16)

struct visit {
	netdev_visitor *visit;
	void *context;
};

struct saving {
	int ifindex;
	json_t *messages;
};

struct address_search {
	int ifindex;
	const struct prefix *prefix;
	struct prefix found;
};

struct overlap_search {
	const int *ignored;
	const struct prefix *prefix;
	unsigned int min_bits;
	struct prefix *route;
	int found;
};

static int route_command(struct nl_msg *request)
{
	return rtnetlink_exchange(request, NULL, NULL);
}

static int route_dump(int type, netlink_reader *read, void *context)
{
	struct rtgenmsg all = { AF_UNSPEC };

	return rtnetlink_dump(type, &all, sizeof(all), read, context);
}

static void read_link(void *context, struct nlmsghdr *reply)
{
	const struct ifinfomsg *link = nlmsg_data(reply);
	struct nlattr *address = nlmsg_find_attr(reply, sizeof(*link),
						 IFLA_ADDRESS);
	struct netdev *netdev = context;

	netdev->is_up = link->ifi_flags & IFF_UP;
	netdev->is_loopback = link->ifi_flags & IFF_LOOPBACK;
	netdev->has_carrier = link->ifi_flags & LINK_HAS_CARRIER;
	netdev->mtu = netlink_get_number(
		nlmsg_find_attr(reply, sizeof(*link), IFLA_MTU));
	netdev->master = netlink_get_number(
		nlmsg_find_attr(reply, sizeof(*link), IFLA_MASTER));
	netdev->carrier_changes = netlink_get_number(
		nlmsg_find_attr(reply, sizeof(*link), IFLA_CARRIER_CHANGES));
	netdev->has_link_address =
		address && nla_len(address) == sizeof(netdev->link_address);
	nla_memcpy(netdev->link_address, address, sizeof(netdev->link_address));
}

struct netdev netdev_get(int ifindex)
{
	struct netdev netdev = { 0 };

	rtnetlink_exchange(rtnetlink_link_request(RTM_GETLINK, 0, ifindex),
			   read_link, &netdev);
	return netdev;
}

static void visit_link(void *context, struct nlmsghdr *reply)
{
	const struct ifinfomsg *link = nlmsg_data(reply);
	struct rtnl_link_stats64 stats = { 0 };
	struct netdev_entry entry = { .ifindex = link->ifi_index };
	const struct visit *visit = context;

	nla_memcpy(entry.name,
		   nlmsg_find_attr(reply, sizeof(*link), IFLA_IFNAME),
		   sizeof(entry.name) - 1);
	nla_memcpy(&stats, nlmsg_find_attr(reply, sizeof(*link), IFLA_STATS64),
		   sizeof(stats));
	entry.tx_packets = stats.tx_packets;
	entry.tx_bytes = stats.tx_bytes;
	visit->visit(visit->context, &entry);
}

int netdev_visit(netdev_visitor *visit, void *context)
{
	return route_dump(RTM_GETLINK, visit_link,
			  &(struct visit){ visit, context });
}

int netdev_set_up(int ifindex, bool up)
{
	return route_command(rtnetlink_up_request(ifindex, up));
}

int netdev_add_address(int ifindex, const struct prefix *address)
{
	return route_command(rtnetlink_address_request(
		RTM_NEWADDR, NLM_F_CREATE | NLM_F_EXCL, ifindex, address));
}

int netdev_delete_address(int ifindex, const struct prefix *address)
{
	return route_command(
		rtnetlink_address_request(RTM_DELADDR, 0, ifindex, address));
}

static void read_address(void *context, struct nlmsghdr *reply)
{
	const struct ifaddrmsg *header = nlmsg_data(reply);
	struct address_search *search = context;
	struct address address = netlink_get_address(
		nlmsg_find_attr(reply, sizeof(*header), IFA_ADDRESS));

	if (!search->found.bits && (int)header->ifa_index == search->ifindex &&
	    header->ifa_prefixlen == search->prefix->bits &&
	    prefix_contains(search->prefix, &address))
		search->found = (struct prefix){ address,
						 header->ifa_prefixlen };
}

bool netdev_find_address(int ifindex, const struct prefix *prefix,
			 struct prefix *found)
{
	struct address_search search = { .ifindex = ifindex, .prefix = prefix };

	route_dump(RTM_GETADDR, read_address, &search);
	*found = search.found;
	return found->bits;
}

/* The kernel's description of an address or route also serves as a request to add it. */
static void saving_add(struct saving *saving, struct nlmsghdr *message)
{
	char hex[2 * MESSAGE_MAX_BYTES + 1];

	if (message->nlmsg_len > MESSAGE_MAX_BYTES ||
	    json_array_size(saving->messages) == NETDEV_MAX_SAVED)
		return;
	sodium_bin2hex(hex, sizeof(hex), (void *)message, message->nlmsg_len);
	json_array_append_new(saving->messages, json_string(hex));
}

/* Sends a saved message as a request of @type, or of its own type if that is 0. */
static int saved_send(const json_t *saved, int type, int flags)
{
	const char *hex = json_string_value(saved);
	struct {
		struct nlmsghdr header;
		uint8_t payload[MESSAGE_MAX_BYTES];
	} message;
	size_t length;

	if (!hex ||
	    sodium_hex2bin((void *)&message, sizeof(message), hex, strlen(hex),
			   NULL, &length, NULL) ||
	    length < NLMSG_HDRLEN)
		return -EINVAL;
	return route_command(
		netlink_request(type ? type : message.header.nlmsg_type, flags,
				message.payload, length - NLMSG_HDRLEN));
}

static void save_address(void *context, struct nlmsghdr *reply)
{
	const struct ifaddrmsg *address = nlmsg_data(reply);
	struct saving *saving = context;

	if ((int)address->ifa_index == saving->ifindex &&
	    (address->ifa_family == AF_INET ||
	     (address->ifa_scope != RT_SCOPE_LINK &&
	      !(address->ifa_flags & IFA_F_TEMPORARY))))
		saving_add(saving, reply);
}

static int route_ifindex(struct nlmsghdr *reply)
{
	return netlink_get_number(
		nlmsg_find_attr(reply, sizeof(struct rtmsg), RTA_OIF));
}

static void save_route(void *context, struct nlmsghdr *reply)
{
	struct rtmsg *route = nlmsg_data(reply);
	struct saving *saving = context;

	if (route_ifindex(reply) != saving->ifindex ||
	    route->rtm_protocol == RTPROT_KERNEL ||
	    route->rtm_protocol == RTPROT_RA)
		return;
	/* The other flags report the link's state, and a request may not have them. */
	route->rtm_flags &= RTNH_F_ONLINK;
	saving_add(saving, reply);
}

int netdev_has_address(int ifindex)
{
	json_auto_t *found = json_array();
	struct saving saving = { ifindex, found };
	int result = route_dump(RTM_GETADDR, save_address, &saving);

	return result ?: json_array_size(found) > 0;
}

int netdev_flush(int ifindex)
{
	struct saving saving = { ifindex, json_array() };
	int result = route_dump(RTM_GETADDR, save_address, &saving);

	/* Go backwards, since deleting a primary address deletes its secondaries. */
	for (size_t i = json_array_size(saving.messages); !result && i--;)
		result = saved_send(json_array_get(saving.messages, i),
				    RTM_DELADDR, 0);
	json_decref(saving.messages);
	return result;
}

json_t *netdev_save(int ifindex)
{
	struct saving saving = { ifindex, json_array() };

	if (!route_dump(RTM_GETADDR, save_address, &saving) &&
	    !route_dump(RTM_GETROUTE, save_route, &saving))
		return saving.messages;
	json_decref(saving.messages);
	return NULL;
}

int netdev_restore(const json_t *saved)
{
	int failure = 0;

	/* It takes two passes, since a route's gateway may need a later route. */
	for (int pass = 0; pass < 2; pass++) {
		failure = 0;
		for (size_t i = 0; i < json_array_size(saved); i++) {
			int result = saved_send(json_array_get(saved, i), 0,
						NLM_F_CREATE);

			if (result && result != -EEXIST)
				failure = result;
		}
	}
	return failure;
}

static void read_overlap(void *context, struct nlmsghdr *reply)
{
	const struct rtmsg *route = nlmsg_data(reply);
	struct nlattr *to = nlmsg_find_attr(reply, sizeof(*route), RTA_DST);
	struct overlap_search *search = context;
	int ifindex = route_ifindex(reply);
	struct address address;

	for (const int *ignored = search->ignored; *ignored; ignored++)
		if (*ignored == ifindex)
			return;
	if (!to || !ifindex || route->rtm_type != RTN_UNICAST ||
	    route->rtm_dst_len < search->min_bits)
		return;
	address = netlink_get_address(to);
	if (!prefix_contains(search->prefix, &address))
		return;
	*search->route = (struct prefix){ address, route->rtm_dst_len };
	search->found = ifindex;
}

int netdev_find_overlap(const int *ignored, const struct prefix *prefix,
			unsigned int min_bits, struct prefix *route)
{
	struct overlap_search search = { ignored, prefix, min_bits, route, 0 };

	route_dump(RTM_GETROUTE, read_overlap, &search);
	return search.found;
}

static void read_route(void *ifindex, struct nlmsghdr *reply)
{
	*(int *)ifindex = route_ifindex(reply);
}

int netdev_route_to(const struct address *destination)
{
	size_t length = address_length(destination);
	struct rtmsg header = { .rtm_family = length == 4 ? AF_INET : AF_INET6,
				.rtm_dst_len = 8 * length };
	struct nl_msg *request = netlink_require(
		netlink_request(RTM_GETROUTE, 0, &header, sizeof(header)));
	int ifindex = 0;

	netlink_put_address(request, RTA_DST, destination);
	rtnetlink_exchange(request, read_route, &ifindex);
	return ifindex;
}
