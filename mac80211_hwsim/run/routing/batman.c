// SPDX-License-Identifier: GPL-2.0-only
#include "run/routing/batman.h"

#include <linux/batman_adv.h>

#include "net/interface.h"
#include "net/netlink.h"

#define MESH_INTERFACE "bat0"
/* Room for its headers around 1500 bytes, so that it need not fragment. */
#define LOWER_MTU_BYTES 1560

static int set_interval(const struct lab_node *node, int index,
			unsigned int interval_ms, struct error *error)
{
	struct nl_sock *socket;
	int family, status = -1;

	lab_node_enter(node);
	socket = testbed_netlink_open(NETLINK_GENERIC, error);
	lab_node_leave(node);
	if (!socket)
		return -1;
	family = testbed_netlink_family(socket, BATADV_NL_NAME, error);
	if (family >= 0) {
		struct nl_msg *request =
			testbed_netlink_generic(family, BATADV_CMD_SET_MESH);

		nla_put_u32(request, BATADV_ATTR_MESH_IFINDEX, index);
		nla_put_u32(request, BATADV_ATTR_ORIG_INTERVAL, interval_ms);
		status = testbed_netlink_call(
			socket, request, "set batman-adv's interval", error);
	}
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
