// SPDX-License-Identifier: GPL-2.0-only
/* Configures a node's interfaces through rtnetlink. */
#include "net/interface.h"

#include <linux/batman_adv.h>
#include <linux/veth.h>

#include "lib/os/rtnetlink.h"

static int set_attribute(const struct lab_node *node, int index, int attribute,
			 const void *value, int bytes, const char *action,
			 struct error *error)
{
	struct nl_msg *request = rtnetlink_link_request(RTM_SETLINK, 0, index);

	nla_put(request, attribute, bytes, value);
	return netlink_call(node->route_socket, request, action, error);
}

int interface_set_up(const struct lab_node *node, int index,
		     struct error *error)
{
	return netlink_call(node->route_socket,
			    rtnetlink_up_request(index, true),
			    "bring an interface up", error);
}

int interface_set_down(const struct lab_node *node, int index,
		       struct error *error)
{
	return netlink_call(node->route_socket,
			    rtnetlink_up_request(index, false),
			    "take an interface down", error);
}

int interface_set_mac(const struct lab_node *node, int index, unsigned int port,
		      struct error *error)
{
	uint8_t mac[ETH_ALEN];

	lab_node_mac(node->number, port, mac);
	return set_attribute(node, index, IFLA_ADDRESS, mac, sizeof(mac),
			     "set a MAC address", error);
}

int interface_set_mtu(const struct lab_node *node, int index,
		      unsigned int bytes, struct error *error)
{
	return set_attribute(node, index, IFLA_MTU, &bytes, sizeof(bytes),
			     "set an MTU", error);
}

int interface_set_master(const struct lab_node *node, int index, int master,
			 struct error *error)
{
	return set_attribute(node, index, IFLA_MASTER, &master, sizeof(master),
			     "attach an interface", error);
}

int interface_add_address(const struct lab_node *node, int index,
			  enum family family, unsigned int prefix_length,
			  struct error *error)
{
	const struct prefix address = { lab_node_address(node->number, family),
					prefix_length * family_length(family) /
						4 };
	struct nl_msg *request = rtnetlink_address_request(
		RTM_NEWADDR, NLM_F_CREATE | NLM_F_REPLACE, index, &address);

	return netlink_call(node->route_socket, request, "add an address",
			    error);
}

int interface_add_route(const struct lab_node *node, int index,
			enum family family, unsigned int destination,
			unsigned int next_hop, struct error *error)
{
	const struct address to = lab_node_address(destination, family);
	const struct address via = lab_node_address(next_hop, family);
	const struct rtmsg route = {
		.rtm_family = family == FAMILY_IPV4 ? AF_INET : AF_INET6,
		.rtm_dst_len = 8 * family_length(family),
		.rtm_table = RT_TABLE_MAIN,
		.rtm_protocol = RTPROT_STATIC,
		.rtm_type = RTN_UNICAST,
		.rtm_flags = next_hop == destination ? 0 : RTNH_F_ONLINK,
	};
	struct nl_msg *request = netlink_require(
		netlink_request(RTM_NEWROUTE, NLM_F_CREATE | NLM_F_REPLACE,
				&route, sizeof(route)));

	netlink_put_address(request, RTA_DST, &to);
	nla_put_u32(request, RTA_OIF, index);
	if (next_hop != destination)
		netlink_put_address(request, RTA_GATEWAY, &via);
	return netlink_call(node->route_socket, request, "add a route", error);
}

static struct nl_msg *creation_request(const char *name)
{
	struct nl_msg *request = rtnetlink_link_request(
		RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, 0);

	nla_put_string(request, IFLA_IFNAME, name);
	return request;
}

int interface_create_batman(const struct lab_node *node, const char *name,
			    const char *algorithm, struct error *error)
{
	struct nl_msg *request = creation_request(name);
	struct nlattr *info = nla_nest_start(request, IFLA_LINKINFO), *data;

	nla_put_string(request, IFLA_INFO_KIND, "batadv");
	data = nla_nest_start(request, IFLA_INFO_DATA);
	nla_put_string(request, IFLA_BATADV_ALGO_NAME, algorithm);
	nla_nest_end(request, data);
	nla_nest_end(request, info);
	if (netlink_call(node->route_socket, request,
			 "make batman-adv's interface", error))
		return -1;
	return lab_node_find_interface(node, name, error);
}

int interface_delete(const struct lab_node *node, int index,
		     struct error *error)
{
	return netlink_call(node->route_socket,
			    rtnetlink_link_request(RTM_DELLINK, 0, index),
			    "delete an interface", error);
}

int interface_create_veth(const struct lab_node *node, const char *name,
			  const struct lab_node *peer, const char *peer_name,
			  struct error *error)
{
	struct nl_msg *request = creation_request(name);
	struct nlattr *info, *data, *far_end;
	struct ifinfomsg link = { 0 };

	info = nla_nest_start(request, IFLA_LINKINFO);
	nla_put_string(request, IFLA_INFO_KIND, "veth");
	data = nla_nest_start(request, IFLA_INFO_DATA);
	far_end = nla_nest_start(request, VETH_INFO_PEER);
	nlmsg_append(request, &link, sizeof(link), NLMSG_ALIGNTO);
	nla_put_string(request, IFLA_IFNAME, peer_name);
	nla_put_u32(request, IFLA_NET_NS_FD, peer->namespace_fd);
	nla_nest_end(request, far_end);
	nla_nest_end(request, data);
	nla_nest_end(request, info);
	return netlink_call(node->route_socket, request, "make a veth pair",
			    error);
}
