// SPDX-License-Identifier: GPL-2.0-only
/* Gives a node the addresses, settings and routes that its protocol expects. */
#include "lib/os/sysctl.h"
#include "net/interface.h"
#include "run/routing/batman.h"
#include "run/routing/routers.h"
#include "scenario/oracle.h"
#include "util/array.h"

static int set_for_relaying(const char *interface)
{
	static const char *const switched_off[] = { "ipv4/rp_filter",
						    "ipv4/send_redirects",
						    "ipv4/accept_redirects" };

	for (size_t i = 0; i < ARRAY_COUNT(switched_off); i++)
		if (sysctl_write(sysctl_of_interface(interface, switched_off[i])
					 .text,
				 0))
			return -1;
	return 0;
}

/* What most daemons leave to their user. marasd sees to its own settings. */
static int allow_relaying(const struct lab_node *node, bool has_ipv6,
			  struct error *error)
{
	bool failed;

	lab_node_enter(node);
	failed = sysctl_write("net/ipv4/ip_forward", 1) ||
		 set_for_relaying("all") ||
		 (has_ipv6 && sysctl_write("net/ipv6/conf/all/forwarding", 1));
	for (unsigned int i = 0; !failed && i < node->interface_count; i++)
		failed = set_for_relaying(node->interfaces[i].name);
	if (failed)
		error_set(error, "cannot turn forwarding on: %m");
	lab_node_leave(node);
	return failed ? -1 : 0;
}

static int add_addresses(const struct routers *routers,
			 const struct lab_node *node, int index,
			 struct error *error)
{
	for (int family = 0; family < FAMILIES; family++)
		if (routers->network->scenario->has_family[family] &&
		    interface_add_address(node, index, family,
					  routers->routing->prefix_length,
					  error))
			return -1;
	return 0;
}

static int interface_of_hop(const struct scenario *scenario,
			    const struct lab_node *node, struct oracle_hop hop,
			    struct error *error)
{
	int unit = scenario_radio_on(&scenario->nodes[node->number],
				     hop.channel);
	char name[sizeof(node->interfaces->name)];

	if (unit >= 0)
		return node->interfaces[unit].index;
	snprintf(name, sizeof(name), "eth%u", hop.node);
	return lab_node_find_interface(node, name, error);
}

static int add_static_routes(const struct routers *routers,
			     const struct lab_node *node, struct error *error)
{
	const struct scenario *scenario = routers->network->scenario;

	for (unsigned int to = 0; to < scenario->node_count; to++) {
		struct oracle_hop hop =
			routers->static_routes[to * scenario->node_count +
					       node->number];
		int index;

		if (to == node->number || hop.node == ORACLE_NO_ROUTE)
			continue;
		index = interface_of_hop(scenario, node, hop, error);
		for (int family = 0; family < FAMILIES; family++)
			if (index < 0 ||
			    (scenario->has_family[family] &&
			     interface_add_route(node, index, family, to,
						 hop.node, error)))
				return -1;
	}
	return 0;
}

int router_configure(const struct routers *routers, const struct lab_node *node,
		     struct error *error)
{
	const struct routing *routing = routers->routing;
	/* 802.11s routes within one mesh, and so on one radio. */
	unsigned int count = routing->cell.is_mesh ? 1 : node->interface_count;

	if (routing->kind == ROUTING_BATMAN) {
		int index = batman_prepare(node, routing->batman_algorithm,
					   &routing->batman, error);

		return index < 0 ? -1 :
				   add_addresses(routers, node, index, error);
	}
	for (unsigned int i = 0; i < count; i++)
		if (add_addresses(routers, node, node->interfaces[i].index,
				  error))
			return -1;
	if (routing->kind == ROUTING_STATIC &&
	    add_static_routes(routers, node, error))
		return -1;
	if (routing->kind != ROUTING_DAEMON && routing->kind != ROUTING_STATIC)
		return 0;
	return allow_relaying(
		node, routers->network->scenario->has_family[FAMILY_IPV6],
		error);
}

/* Routes and neighbours go when their interface goes down. */
int router_unconfigure(const struct routers *routers,
		       const struct lab_node *node, struct error *error)
{
	return routers->routing->kind == ROUTING_BATMAN ?
		       batman_remove(node, error) :
		       0;
}
