// SPDX-License-Identifier: GPL-2.0-only
#include "net/interface.h"

#include <linux/rtnetlink.h>
#include <linux/veth.h>
#include <net/if.h>

#include "net/netlink.h"

static int set_attribute(const struct lab_node *node, int index, int attribute,
			 const void *value, int bytes, const char *action,
			 struct error *error)
{
	struct ifinfomsg link = { .ifi_index = index };
	struct nl_msg *request = testbed_netlink_route(RTM_SETLINK, 0, &link,
						       sizeof(link));

	nla_put(request, attribute, bytes, value);
	return testbed_netlink_call(node->route_socket, request, action, error);
}

int interface_set_up(const struct lab_node *node, int index,
		     struct error *error)
{
	struct ifinfomsg link = {
		.ifi_index = index,
		.ifi_flags = IFF_UP,
		.ifi_change = IFF_UP,
	};

	return testbed_netlink_call(node->route_socket,
				    testbed_netlink_route(RTM_SETLINK, 0, &link,
							  sizeof(link)),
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
	struct ifaddrmsg address = {
		.ifa_family = AF_INET,
		.ifa_prefixlen = prefix_length,
		.ifa_index = index,
	};
	struct nl_msg *request = testbed_netlink_route(
		RTM_NEWADDR, NLM_F_CREATE, &address, sizeof(address));

	nla_put_u32(request, IFA_LOCAL, htonl(lab_node_address(node->number)));
	return testbed_netlink_call(node->route_socket, request,
				    "add an address", error);
}

static struct nl_msg *creation_request(const char *name)
{
	struct ifinfomsg link = { 0 };
	struct nl_msg *request = testbed_netlink_route(
		RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, &link, sizeof(link));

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
	if (testbed_netlink_call(node->route_socket, request,
				 "make an interface", error))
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
	return testbed_netlink_call(node->route_socket, request,
				    "make a veth pair", error);
}
