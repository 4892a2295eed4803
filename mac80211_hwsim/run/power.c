// SPDX-License-Identifier: GPL-2.0-only
/*
 * Takes a node's interfaces down, and sets them up again. A child does that work,
 * because the kernel sleeps over it and the air cannot wait.
 */
#include "run/power.h"

#include <signal.h>

#include "net/interface.h"
#include "util/memory.h"

struct power_switch {
	const struct power *power;
	struct lab_node *node;
	bool is_wanted_on;
	/* The interfaces are down, or the running child is taking them down. */
	bool is_down;
	bool is_working;
	/* It has been switched off since the latest shutdown began. */
	bool must_shut_down;
	struct spawn child;
};

static int shut_down(const struct routers *routers, const struct lab_node *node,
		     struct error *error)
{
	for (unsigned int i = 0; i < node->interface_count; i++)
		if (interface_set_down(node, node->interfaces[i].index, error))
			return -1;
	return router_unconfigure(routers, node, error);
}

static int boot(const struct routers *routers, const struct lab_node *node,
		struct error *error)
{
	if (radio_join(node, routers->network->scenario,
		       &routers->routing->cell, error))
		return -1;
	for (unsigned int i = node->radio_count; i < node->interface_count; i++)
		if (interface_set_up(node, node->interfaces[i].index, error))
			return -1;
	return router_configure(routers, node, error);
}

static int run_child(const void *context)
{
	const struct power_switch *own = context;
	struct lab_node node = *own->node;
	struct error error;

	/* The lab may be using the node's own socket. */
	lab_node_enter(&node);
	node.route_socket = netlink_open(NETLINK_ROUTE);
	if (!(own->is_down ? shut_down : boot)(own->power->routers, &node,
					       &error))
		return EXIT_SUCCESS;
	fprintf(stderr, "maras-lab: node %u: %s\n", node.number, error.text);
	return EXIT_FAILURE;
}

static int take_next_step(struct power_switch *own, struct error *error)
{
	static char *const name[] = { "a node's power switch", NULL };
	const struct power *power = own->power;
	bool goes_down = own->must_shut_down && !own->is_down;

	if (own->is_working)
		return 0;
	own->must_shut_down = false;
	if (goes_down || (own->is_down && own->is_wanted_on)) {
		own->is_down = goes_down;
		own->is_working = true;
		own->child = (struct spawn){ .argv = name,
					     .run = run_child,
					     .context = own,
					     .death_signal = SIGKILL };
		return spawn_start(&own->child, error);
	}
	if (own->node->is_off && !own->is_down) {
		own->node->is_off = false;
		air_reset_node(power->air, own->node->number);
		wires_refresh(power->wires);
	}
	return 0;
}

void power_open(struct power *power, struct routers *routers, struct air *air,
		struct wires *wires)
{
	struct lab_network *network = routers->network;

	*power = (struct power){ routers, air, wires,
				 xcalloc(network->node_count,
					 sizeof(*power->switches)) };
	for (unsigned int i = 0; i < network->node_count; i++)
		power->switches[i] =
			(struct power_switch){ .power = power,
					       .node = &network->nodes[i],
					       .is_wanted_on = true };
}

int power_set(struct power *power, unsigned int node, bool is_on,
	      struct error *error)
{
	struct power_switch *own = &power->switches[node];

	if (own->is_wanted_on == is_on)
		return 0;
	own->is_wanted_on = is_on;
	if (!is_on) {
		own->node->is_off = own->must_shut_down = true;
		air_reset_node(power->air, node);
		router_stop(power->routers, node, SIGKILL);
	}
	return take_next_step(own, error);
}

int power_check(struct power *power, struct error *error)
{
	for (unsigned int i = 0; i < power->routers->network->node_count; i++) {
		struct power_switch *own = &power->switches[i];

		if (!own->is_working || !spawn_poll(&own->child, 0))
			continue;
		own->is_working = false;
		if (own->child.status)
			return error_set(
				error,
				"cannot switch node %u %s; the cause is above",
				i, own->is_down ? "off" : "on");
		if (take_next_step(own, error))
			return -1;
	}
	return 0;
}

void power_close(struct power *power)
{
	for (unsigned int i = 0;
	     power->switches && i < power->routers->network->node_count; i++)
		spawn_wait(&power->switches[i].child);
	free(power->switches);
}
