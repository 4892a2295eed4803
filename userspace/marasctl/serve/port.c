// SPDX-License-Identifier: GPL-2.0-only
/* Takes an interface that nothing else uses, and gives it back. */
#include "lib/os/netlink.h"
#include "marasctl/host/manager.h"
#include "marasctl/host/netdev.h"
#include "marasctl/serve/service.h"
#include "marasctl/util/field.h"

int port_check(struct serve_port *port, json_t *status, struct error *error)
{
	struct netdev netdev = netdev_get(port->ifindex);
	int result;

	if (field_find(status, "interfaces", "name", port->name))
		return error_set(
			error,
			"%s carries the mesh; clients need another radio or a LAN port",
			port->name);
	if (netdev.is_loopback || !netdev.has_link_address)
		return error_set(
			error,
			"%s is neither a radio nor Ethernet; name one that is",
			port->name);
	if (netdev.master)
		return error_set(
			error,
			"%s is in a bridge or bond; run \"ip link set %s nomaster\"",
			port->name, quoted(port->name));
	/* A second DHCP server would wreck the network that it is in. */
	result = netdev_has_address(port->ifindex);
	if (result < 0)
		return error_set(error, "cannot list the addresses of %s: %s",
				 port->name, netlink_strerror(result));
	if (result)
		return error_set(
			error,
			"%s has an address, so it seems to be in another network; if it is not, run \"ip address flush %s\"",
			port->name, quoted(port->name));
	return 0;
}

int port_take(struct serve_port *port, struct error *error)
{
	pid_t supplicant;

	port->is_taken = true;
	port->was_up = netdev_get(port->ifindex).is_up;
	port->was_managed = network_manager_holds(port->name);
	if (port->was_managed && network_manager_set(port->name, false, error))
		return -1;
	if (port->was_managed)
		poll_until(!supplicant_find(port->name).task.pid,
			   MANAGER_TIMEOUT_MS);
	supplicant = supplicant_find(port->name).task.pid;
	if (supplicant)
		return error_set(
			error,
			"%s is held by a wpa_supplicant; take it out of that one, or run \"kill %d\"",
			port->name, supplicant);
	return 0;
}

void port_give_back(struct serve_port *port)
{
	if (!port->is_taken)
		return;
	port->is_taken = false;
	netdev_set_up(port->ifindex, port->was_up);
	if (port->was_managed)
		network_manager_set(port->name, true, NULL);
}
