// SPDX-License-Identifier: GPL-2.0-only
/* Configures a node's interfaces through rtnetlink. */
#include "net/interface.h"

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
			  unsigned int prefix_length, struct error *error)
{
	const uint32_t ipv4 = htonl(lab_node_address(node->number));
	const struct prefix address = { address_from_bytes(&ipv4, sizeof(ipv4)),
					prefix_length };
	struct nl_msg *request = rtnetlink_address_request(
		RTM_NEWADDR, NLM_F_CREATE, index, &address);

	return netlink_call(node->route_socket, request, "add an address",
			    error);
}

static struct nl_msg *creation_request(const char *name)
{
	struct nl_msg *request = rtnetlink_link_request(
		RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, 0);

	nla_put_string(request, IFLA_IFNAME, name);
	return request;
}

int interface_create(const struct lab_node *node, const char *name,
		     const char *kind, struct error *error)
{
	struct nl_msg *request = creation_request(name);
	struct nlattr *info = nla_nest_start(request, IFLA_LINKINFO);

	nla_put_string(request, IFLA_INFO_KIND, kind);
	nla_nest_end(request, info);
	if (netlink_call(node->route_socket, request, "make an interface",
			 error))
		return error_prefix(error, "%s: ", kind);
	return lab_node_find_interface(node, name, error);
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
