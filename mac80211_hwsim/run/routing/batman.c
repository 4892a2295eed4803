// SPDX-License-Identifier: GPL-2.0-only
/* Sets up batman-adv on a node through netlink. */
#include "run/routing/batman.h"

#include <linux/batman_adv.h>

#include "net/interface.h"

#define MESH_INTERFACE "bat0"
/* Room for its headers around 1500 bytes, so that it need not fragment. */
#define LOWER_MTU_BYTES 1560
/* In the table, the one setting that is for each interface. */
#define ELP_INTERVAL 0

const struct kernel_setting batman_settings[] = {
	[ELP_INTERVAL] = { "elp_interval", BATADV_ATTR_ELP_INTERVAL, 4, 40,
			   3600000 },
	{ "orig_interval", BATADV_ATTR_ORIG_INTERVAL, 4, 40, 3600000 },
	{ "hop_penalty", BATADV_ATTR_HOP_PENALTY, 1, 0, 255 },
	{ "aggregation", BATADV_ATTR_AGGREGATED_OGMS_ENABLED, 1, 0, 1 },
	{ "bonding", BATADV_ATTR_BONDING_ENABLED, 1, 0, 1 },
	{ "bridge_loop_avoidance", BATADV_ATTR_BRIDGE_LOOP_AVOIDANCE_ENABLED, 1,
	  0, 1 },
	{ "distributed_arp_table", BATADV_ATTR_DISTRIBUTED_ARP_TABLE_ENABLED, 1,
	  0, 1 },
	{ "fragmentation", BATADV_ATTR_FRAGMENTATION_ENABLED, 1, 0, 1 },
	{ "multicast_forceflood", BATADV_ATTR_MULTICAST_FORCEFLOOD_ENABLED, 1,
	  0, 1 },
	{ 0 },
};

/* Sets up bat0, or if one is given, a lower interface of it. */
static int configure(const struct lab_node *node, int index, int lower_index,
		     const struct kernel_settings *settings,
		     struct error *error)
{
	struct nl_sock *socket;
	struct nl_msg *request;
	int status;

	lab_node_enter(node);
	socket = netlink_open(NETLINK_GENERIC);
	lab_node_leave(node);
	/* The family is there, since its module has made the interface. */
	request = netlink_require(netlink_generic(
		netlink_family(socket, BATADV_NL_NAME), 1,
		lower_index ? BATADV_CMD_SET_HARDIF : BATADV_CMD_SET_MESH, 0));
	nla_put_u32(request, BATADV_ATTR_MESH_IFINDEX, index);
	if (lower_index) {
		nla_put_u32(request, BATADV_ATTR_HARD_IFINDEX, lower_index);
		nla_put_u32(request, BATADV_ATTR_ELP_INTERVAL,
			    settings->values[ELP_INTERVAL]);
	} else {
		kernel_settings_put(settings, request);
	}
	status = netlink_call(socket, request, "set batman-adv's options",
			      error);
	nl_socket_free(socket);
	return status;
}

int batman_prepare(const struct lab_node *node, const char *algorithm,
		   const struct kernel_settings *settings, struct error *error)
{
	int index = interface_create_batman(node, MESH_INTERFACE, algorithm,
					    error);

	if (index < 0 ||
	    interface_set_mac(node, index, INTERFACE_VIRTUAL_PORT, error) ||
	    configure(node, index, 0, settings, error))
		return -1;
	for (unsigned int i = 0; i < node->interface_count; i++)
		if (interface_set_mtu(node, node->interfaces[i].index,
				      LOWER_MTU_BYTES, error))
			return -1;
	return index;
}

int batman_start(const struct lab_node *node,
		 const struct kernel_settings *settings, struct error *error)
{
	int index = lab_node_find_interface(node, MESH_INTERFACE, error);

	if (index < 0)
		return -1;
	for (unsigned int i = 0; i < node->interface_count; i++) {
		int lower_index = node->interfaces[i].index;

		if (interface_set_master(node, lower_index, index, error) ||
		    (settings->is_given[ELP_INTERVAL] &&
		     configure(node, index, lower_index, settings, error)))
			return -1;
	}
	return interface_set_up(node, index, error);
}

int batman_remove(const struct lab_node *node, struct error *error)
{
	int index = lab_node_find_interface(node, MESH_INTERFACE, error);

	return index < 0 ? -1 : interface_delete(node, index, error);
}
