// SPDX-License-Identifier: GPL-2.0-only
/* Sets up batman-adv on a node through netlink. */
#include "run/routing/routers.h"

#include <linux/batman_adv.h>

#include "lib/os/netlink.h"
#include "net/interface.h"

#define MESH_INTERFACE "bat0"
/* Room for its headers around 1500 bytes, so that it need not fragment. */
#define LOWER_MTU_BYTES 1560

static int set_interval(const struct lab_node *node, int index,
			unsigned int interval_ms, struct error *error)
{
	struct nl_sock *socket;
	struct nl_msg *request;
	int status;

	lab_node_enter(node);
	socket = netlink_open(NETLINK_GENERIC);
	lab_node_leave(node);
	/* The family is there, since its module has made the interface. */
	request = netlink_require(
		netlink_generic(netlink_family(socket, BATADV_NL_NAME), 1,
				BATADV_CMD_SET_MESH, 0));
	nla_put_u32(request, BATADV_ATTR_MESH_IFINDEX, index);
	nla_put_u32(request, BATADV_ATTR_ORIG_INTERVAL, interval_ms);
	status = netlink_call(socket, request, "set batman-adv's interval",
			      error);
	nl_socket_free(socket);
	return status;
}

int batman_prepare(const struct lab_node *node, unsigned int interval_ms,
		   struct error *error)
{
	int index = interface_create(node, MESH_INTERFACE, "batadv", error);

	if (index < 0 ||
	    interface_set_mac(node, index, INTERFACE_VIRTUAL_PORT, error) ||
	    (interval_ms && set_interval(node, index, interval_ms, error)))
		return -1;
	for (unsigned int i = 0; i < node->interface_count; i++)
		if (interface_set_mtu(node, node->interfaces[i].index,
				      LOWER_MTU_BYTES, error))
			return -1;
	return index;
}

int batman_start(const struct lab_node *node, struct error *error)
{
	int index = lab_node_find_interface(node, MESH_INTERFACE, error);

	if (index < 0)
		return -1;
	for (unsigned int i = 0; i < node->interface_count; i++)
		if (interface_set_master(node, node->interfaces[i].index, index,
					 error))
			return -1;
	return interface_set_up(node, index, error);
}
