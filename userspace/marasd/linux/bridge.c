// SPDX-License-Identifier: GPL-2.0-only
/* Reads and edits a bridge's forwarding database and neighbours over rtnetlink. */
#include "marasd/linux/bridge.h"

#include <errno.h>
#include <net/ethernet.h>

#include "lib/os/rtnetlink.h"
#include "lib/os/endpoint.h"

#define READ_LIMIT 256

static struct nlattr *entry_find(struct nlmsghdr *message, int type)
{
	return nlmsg_find_attr(message, sizeof(struct ndmsg), type);
}

/* The other states are of the bridge's own addresses, or of hosts yet to answer. */
static void entry_read(void *context, struct nlmsghdr *message)
{
	const struct ndmsg *header = nlmsg_data(message);
	const struct bridge *bridge = context;
	struct address address;
	struct nlattr *link;

	if (message->nlmsg_type != RTM_NEWNEIGH ||
	    !(header->ndm_state & (NUD_REACHABLE | NUD_STALE)))
		return;
	link = entry_find(message, NDA_LLADDR);
	if (!link || nla_len(link) != ETH_ALEN)
		return;
	address = netlink_get_address(entry_find(message, NDA_DST));
	if (netlink_get_number(entry_find(message, NDA_MASTER)) ==
	    bridge->ifindex)
		bridge->visit(bridge->context, nla_data(link), NULL);
	else if (header->ndm_family != AF_BRIDGE &&
		 (uint32_t)header->ndm_ifindex == bridge->ifindex)
		bridge->visit(bridge->context, nla_data(link), &address);
}

static void bridge_dump(struct bridge *bridge)
{
	struct ndmsg neighbours = { .ndm_family = AF_UNSPEC };
	struct ndmsg hosts = { .ndm_family = AF_BRIDGE };

	rtnetlink_dump(RTM_GETNEIGH, &neighbours, sizeof(neighbours),
		       entry_read, bridge);
	rtnetlink_dump(RTM_GETNEIGH, &hosts, sizeof(hosts), entry_read, bridge);
}

int bridge_open(struct bridge *bridge, uint32_t ifindex)
{
	bridge->events = netlink_open(NETLINK_ROUTE);
	if (!bridge->events || nl_socket_set_nonblocking(bridge->events) ||
	    nl_socket_add_membership(bridge->events, RTNLGRP_NEIGH)) {
		bridge_close(bridge);
		return -1;
	}
	bridge->ifindex = ifindex;
	bridge_dump(bridge);
	return nl_socket_get_fd(bridge->events);
}

void bridge_read(struct bridge *bridge)
{
	int result = 0;

	for (int i = 0; i < READ_LIMIT && !result; i++)
		result = netlink_receive(bridge->events, entry_read, bridge);
	if (result == -ENOBUFS)
		bridge_dump(bridge);
}

void bridge_close(struct bridge *bridge)
{
	nl_socket_free(bridge->events);
	bridge->events = NULL;
	bridge->ifindex = 0;
}

static void neighbour_send(const struct bridge *bridge, int type, int flags,
			   const uint8_t *link_address,
			   const struct address *address)
{
	struct ndmsg header = {
		.ndm_family = socket_family(address_family(address)),
		.ndm_ifindex = (int)bridge->ifindex,
		.ndm_state = NUD_PROBE,
	};
	struct nl_msg *request;

	if (!bridge->ifindex)
		return;
	request = netlink_request(type, flags, &header, sizeof(header));
	if (request)
		netlink_put_address(request, NDA_DST, address);
	if (request && link_address)
		nla_put(request, NDA_LLADDR, ETH_ALEN, link_address);
	rtnetlink_exchange(request, NULL, NULL);
}

void bridge_probe(const struct bridge *bridge, const uint8_t *link_address,
		  const struct address *address)
{
	neighbour_send(bridge, RTM_NEWNEIGH, NLM_F_CREATE | NLM_F_REPLACE,
		       link_address, address);
}

void bridge_forget_address(const struct bridge *bridge,
			   const struct address *address)
{
	neighbour_send(bridge, RTM_DELNEIGH, 0, NULL, address);
}

static void port_read(void *port, struct nlmsghdr *message)
{
	const struct ndmsg *header = nlmsg_data(message);

	if (!(header->ndm_state & (NUD_PERMANENT | NUD_NOARP)))
		*(int *)port = header->ndm_ifindex;
}

/* An entry can be deleted only by its port. */
void bridge_forget_host(const struct bridge *bridge,
			const uint8_t *link_address)
{
	struct ndmsg header = { .ndm_family = AF_BRIDGE };
	struct nl_msg *request;

	if (!bridge->ifindex)
		return;
	request = netlink_request(RTM_GETNEIGH, 0, &header, sizeof(header));
	if (request) {
		nla_put_u32(request, NDA_MASTER, bridge->ifindex);
		nla_put(request, NDA_LLADDR, ETH_ALEN, link_address);
	}
	rtnetlink_exchange(request, port_read, &header.ndm_ifindex);
	if (!header.ndm_ifindex)
		return;
	request = netlink_request(RTM_DELNEIGH, 0, &header, sizeof(header));
	if (request)
		nla_put(request, NDA_LLADDR, ETH_ALEN, link_address);
	rtnetlink_exchange(request, NULL, NULL);
}
