// SPDX-License-Identifier: GPL-2.0-only
/* Opens and closes the control sockets as interfaces come and go, and tells the module. */
#include "marasd/router/port.h"

#include <errno.h>
#include <unistd.h>

#include "lib/os/nl80211.h"
#include "lib/os/clock.h"
#include "marasd/linux/log.h"
#include "marasd/router/broadcast_log.h"
#include "marasd/stack/stack.h"

static const struct addressing *ports_addressing(const struct ports *ports)
{
	return &ports->host->interfaces.families[ports->family];
}

const struct interface *port_interface(const struct port *port)
{
	return interfaces_by_index(&port->ports->host->interfaces,
				   port->key.ifindex);
}

static bool port_has_carrier(const struct port *port)
{
	return port_interface(port) && port_interface(port)->has_carrier;
}

static bool port_send(struct port *port, const struct address *to,
		      const struct datagram *datagram)
{
	int failure = udp_send(&port->udp, to, datagram) ? 0 : errno;

	if (failure == EPERM && port->send_error != EPERM)
		log_warning(
			"a firewall stops UDP port %u from leaving by %s; \"marasctl doctor\" names the rule",
			port->udp.port, port_interface(port)->name);
	else if (failure == ENOKEY && port->send_error != ENOKEY)
		log_warning(
			"WireGuard has no peer for the mesh's packets; run \"wg set %s peer KEY allowed-ips 0.0.0.0/0,::/0\"",
			port_interface(port)->name);
	else if (failure && failure != port->send_error && failure != EAGAIN)
		log_warning("cannot send on %s: %s", port_interface(port)->name,
			    strerror(failure));
	port->send_error = failure;
	return !failure;
}

bool ports_send(struct ports *ports, const struct neighbour *to,
		const struct datagram *datagram)
{
	uint16_t number = datagram->is_service ?
				  MESSAGE_UDP_PORT :
				  udp_port(ports->host->options->protocol);
	struct port *port;
	bool sent = false;

	broadcast_log_add(&ports_addressing(ports)->prefix.address, true,
			  datagram);
	table_for_each(port, &ports->table)
		if (port->key.number == number && port_has_carrier(port) &&
		    (!to || to->ifindex == port->key.ifindex))
			sent |= port_send(port,
					  datagram->is_broadcast ? NULL :
								   &to->address,
					  datagram);
	return sent;
}

const struct port *ports_find(const struct ports *ports, uint32_t ifindex)
{
	return table_find(&ports->table,
			  &(struct port_key){ ifindex, MESSAGE_UDP_PORT });
}

static void port_read(void *context, const struct neighbour_key *from,
		      const struct datagram *datagram)
{
	struct port *port = context;

	broadcast_log_add(&from->address, false, datagram);
	/* What was queued before the carrier went must not revive its sender. */
	if (port->ports->node && port_has_carrier(port))
		stack_receive(port->ports->node, from, datagram);
}

static void port_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct port *port = container_of(watcher, struct port, watcher);

	if (port->ports->node)
		node_advance(port->ports->node, clock_now_ms());
	udp_receive(&port->udp, port_read, port);
}

static void port_follow(struct port *port, struct node *node,
			const struct interface *interface)
{
	if (port->ports && node &&
	    memcmp(port->link_address, interface->link_address,
		   LINK_ADDRESS_LENGTH) != 0)
		auth_renew(node);
	memcpy(port->link_address, interface->link_address,
	       LINK_ADDRESS_LENGTH);
	/* It may have joined a mesh where its address is taken. */
	if (node && interface->has_carrier && !port->had_carrier)
		dad_renew(node);
	port->had_carrier = interface->has_carrier;
}

static enum status port_open(struct ports *ports,
			     const struct interface *interface, uint16_t number,
			     struct error *error)
{
	const struct prefix *prefix = &ports_addressing(ports)->prefix;
	struct port_key key = { interface->ifindex, number };
	struct port *port = table_add(&ports->table, &key);
	enum status status;

	if (!port) {
		error_set(error, "out of memory");
		return STATUS_FAILURE;
	}
	port_follow(port, ports->node, interface);
	if (port->ports)
		return STATUS_OK;
	status = udp_open(&port->udp, interface, &prefix->address, number,
			  error);
	if (status) {
		table_remove(&ports->table, port);
		return status;
	}
	port->ports = ports;
	port->is_radio = nl80211_is_radio((int)interface->ifindex);
	port->network = prefix_network(prefix);
	ev_io_init(&port->watcher, port_readable, port->udp.fd, EV_READ);
	ev_io_start(EV_DEFAULT, &port->watcher);
	return STATUS_OK;
}

static void port_close(struct port *port)
{
	ev_io_stop(EV_DEFAULT, &port->watcher);
	close(port->udp.fd);
	table_remove(&port->ports->table, port);
}

void ports_leave(struct ports *ports, uint32_t ifindex)
{
	struct port *port;

	if (ports->node)
		node_drop_neighbours(ports->node, ifindex);
	table_for_each(port, &ports->table) {
		if (port->key.ifindex != ifindex)
			continue;
		module_delete_interface(ports->host->module, ifindex,
					&port->network);
		port_close(port);
	}
}

static enum status ports_join(struct ports *ports,
			      const struct interface *interface,
			      struct error *error)
{
	struct prefix network =
		prefix_network(&ports_addressing(ports)->prefix);
	uint16_t number = udp_port(ports->host->options->protocol);
	enum status status = port_open(ports, interface, number, error);
	int result;

	if (!status)
		status = port_open(ports, interface, MESSAGE_UDP_PORT, error);
	result = status ? 0 :
			  module_set_interface(ports->host->module,
					       interface->ifindex, &network);
	if (result == -EMEDIUMTYPE)
		error_set(
			error,
			"the loaded module is too old for a tunnel such as %s; install the one of this release, and run \"rmmod maras; modprobe maras\"",
			interface->name);
	else if (result)
		error_set(error, "the module refused %s/%u on %s: %s",
			  address_string(&network.address), network.bits,
			  interface->name, netlink_strerror(result));
	if (result)
		status = STATUS_MODULE;
	if (status)
		ports_leave(ports, interface->ifindex);
	return status;
}

static bool port_is_stale(const struct port *port)
{
	struct prefix network =
		prefix_network(&ports_addressing(port->ports)->prefix);
	const struct interface *interface = port_interface(port);

	return !interface || !interface->carries[port->ports->family] ||
	       !prefix_equal(&network, &port->network);
}

static struct port *ports_find_stale(const struct ports *ports)
{
	struct port *port;

	table_for_each(port, &ports->table)
		if (port_is_stale(port))
			return port;
	return NULL;
}

enum status ports_update(struct ports *ports, struct error *error)
{
	const struct interface_set *set = &ports->host->interfaces;
	enum status worst = STATUS_OK, status;
	struct port *port;

	table_for_each(port, &ports->table)
		port->udp.self = ports_addressing(ports)->prefix.address;
	while ((port = ports_find_stale(ports)))
		ports_leave(ports, port->key.ifindex);
	for (size_t i = 0; i < set->count; i++) {
		const struct interface *interface = &set->members[i];

		if (!interface->carries[ports->family])
			continue;
		if (ports->node && !interface->has_carrier)
			node_drop_neighbours(ports->node, interface->ifindex);
		status = ports_join(ports, interface, error);
		if (status)
			worst = status;
	}
	return worst;
}

void ports_init(struct ports *ports, struct host *host, enum family family)
{
	*ports = (struct ports){ .host = host, .family = family };
	table_init(&ports->table, sizeof(struct port_key), sizeof(struct port),
		   (size_t)2 * MARAS_MAX_INTERFACES);
}

void ports_release(struct ports *ports)
{
	struct port *port;

	table_for_each(port, &ports->table)
		port_close(port);
}

void ports_leave_all(struct ports *ports)
{
	while (ports->table.count) {
		const struct port *first = ports->table.entries[0];

		ports_leave(ports, first->key.ifindex);
	}
	table_clear(&ports->table);
}
