// SPDX-License-Identifier: GPL-2.0-only
/* Carries out a node's requests to the module, the drivers and the log. */
#include "marasd/router/platform.h"

#include <errno.h>

#include "marasd/core/neighbour.h"
#include "marasd/linux/log.h"
#include "marasd/linux/queue.h"
#include "marasd/router/measure.h"
#include "marasd/router/monitor.h"
#include "marasd/router/port.h"

struct tx_status_poll {
	enum family family;
	size_t count;
	struct module_neighbour neighbours[NEIGHBOUR_LIMIT];
};

static bool platform_send(void *ports, const struct neighbour *to,
			  const struct datagram *datagram)
{
	return ports_send(ports, to, datagram);
}

static bool platform_set_neighbour(void *context,
				   const struct neighbour *neighbour)
{
	static const uint8_t unknown[LINK_ADDRESS_LENGTH];
	const uint8_t *link_address = neighbour->link_address;
	struct ports *ports = context;
	int result;

	if (memcmp(link_address, unknown, sizeof(unknown)) == 0)
		link_address = NULL;
	result = module_set_neighbour(ports->host->module, neighbour,
				      link_address);
	/* Its link address may have left the cache, or its interface the host. */
	if (result && result != -EHOSTUNREACH && result != -ENODEV &&
	    result != -ENOENT)
		log_warning("the module refused the neighbour %s: %s",
			    address_string(&neighbour->address),
			    netlink_strerror(result));
	if (result)
		return false;
	/* Services add temporary neighbours, which are in no table. */
	if (!neighbour->heard_ms &&
	    table_find(node_neighbours(ports->node), neighbour))
		monitor_neighbour("neighbour", neighbour,
				  &ports->host->interfaces);
	return true;
}

static void platform_set_link_state(void *context,
				    const struct neighbour *neighbour,
				    enum maras_link_state state)
{
	struct ports *ports = context;

	module_set_link_state(ports->host->module, neighbour, state);
	monitor_link(neighbour, state == MARAS_LINK_FAILED,
		     &ports->host->interfaces);
}

static void platform_delete_neighbour(void *context,
				      const struct neighbour *neighbour)
{
	struct ports *ports = context;

	module_delete_neighbour(ports->host->module, neighbour);
	if (neighbour->heard_ms)
		monitor_neighbour("neighbour-lost", neighbour,
				  &ports->host->interfaces);
}

static void tx_status_poll_add(void *context,
			       const struct module_neighbour *neighbour)
{
	struct tx_status_poll *poll = context;

	if (neighbour->frames.asked && poll->count < NEIGHBOUR_LIMIT &&
	    address_family(&neighbour->key.address) == poll->family)
		poll->neighbours[poll->count++] = *neighbour;
}

/* The dump must end before the protocol, hearing of it, makes requests. */
static void platform_poll_tx_status(void *context)
{
	struct ports *ports = context;
	struct tx_status_poll poll;

	poll.family = ports->family;
	poll.count = 0;
	module_get_neighbours(ports->host->module, tx_status_poll_add, &poll);
	for (size_t i = 0; i < poll.count; i++)
		node_tx_status(ports->node, &poll.neighbours[i].key,
			       &poll.neighbours[i].frames);
}

static void platform_set_route(void *context, const struct route_key *key,
			       const struct next_hop *hops, size_t count,
			       const struct copies *copies)
{
	struct ports *ports = context;
	int result = module_set_route(ports->host->module, key, hops, count,
				      copies);

	monitor_route(result ? "route-lost" : "route", key, hops,
		      result ? 0 : count, &ports->host->interfaces);
	if (!result)
		return;
	/* The module learns of a lost interface before the daemon does. */
	if (result != -ENODEV && result != -ENOENT)
		log_warning("the module refused a route to %s: %s",
			    address_string(&key->destination),
			    netlink_strerror(result));
	/* The old hops may now be part of a loop. */
	module_delete_route(ports->host->module, key);
}

static void platform_delete_route(void *context, const struct route_key *key)
{
	struct ports *ports = context;

	if (module_delete_route(ports->host->module, key) == 0)
		monitor_route("route-lost", key, NULL, 0, NULL);
}

static void platform_reject(void *context, const struct route_key *key)
{
	struct ports *ports = context;

	module_reject(ports->host->module, key);
	monitor_route("unreachable", key, NULL, 0, NULL);
}

static void platform_link_address(void *context, uint32_t ifindex,
				  uint8_t *address)
{
	const struct ports *ports = context;
	const struct interface *interface =
		interfaces_by_index(&ports->host->interfaces, ifindex);

	if (interface)
		memcpy(address, interface->link_address, LINK_ADDRESS_LENGTH);
}

static struct queue platform_queue(void *context)
{
	struct ports *ports = context;
	struct host *host = ports->host;
	struct queue longest = { 0 }, queue;
	struct port *port;

	table_for_each(port, &ports->table) {
		if (port->key.number != udp_port(host->options->protocol))
			continue;
		queue = queue_read(host->module,
				   port->is_radio ? &host->radios : NULL,
				   &port->udp);
		if (queue.length >= longest.length)
			longest = queue;
	}
	return longest;
}

static struct channel_reading platform_read_channel(void *context,
						    uint32_t ifindex)
{
	const struct ports *ports = context;
	const struct port *port = ports_find(ports, ifindex);

	if (!port || !port_interface(port))
		return (struct channel_reading){ 0 };
	if (port->is_radio)
		return radio_read_channel(&ports->host->radios, ifindex);
	return wire_read_channel(port->udp.fd, port_interface(port)->name);
}

static void platform_read_stations(void *context, uint32_t ifindex)
{
	const struct ports *ports = context;

	measure_stations(ports->host, ports->node, ifindex);
}

static bool platform_read_traffic(void *context, traffic_reader *read,
				  void *reader_context)
{
	const struct ports *ports = context;

	return measure_traffic(ports->host, ports->node, read, reader_context);
}

static void platform_warn(void *context, const char *text)
{
	log_warning("%s", text);
}

const struct platform_ops host_platform = {
	.send = platform_send,
	.set_neighbour = platform_set_neighbour,
	.set_link_state = platform_set_link_state,
	.delete_neighbour = platform_delete_neighbour,
	.poll_tx_status = platform_poll_tx_status,
	.set_route = platform_set_route,
	.delete_route = platform_delete_route,
	.reject = platform_reject,
	.link_address = platform_link_address,
	.queue = platform_queue,
	.read_channel = platform_read_channel,
	.read_stations = platform_read_stations,
	.read_traffic = platform_read_traffic,
	.warn = platform_warn,
};

static enum topology_link_type platform_link_type(void *context,
						  uint32_t ifindex)
{
	const struct port *port = ports_find(context, ifindex);

	if (!port || port->is_radio)
		return TOPOLOGY_RADIO;
	return port_interface(port) && port_interface(port)->is_tunnel ?
		       TOPOLOGY_TUNNEL :
		       TOPOLOGY_WIRE;
}

static struct address platform_other_address(void *context)
{
	const struct ports *ports = context;

	return ports->host->interfaces.families[!ports->family].prefix.address;
}

const struct topology_ops host_topology = {
	.link_type = platform_link_type,
	.other_address = platform_other_address,
};

static uint32_t platform_own_mtu(void *context, uint32_t ifindex)
{
	const struct port *port = ports_find(context, ifindex);

	if (!port || port->is_radio || !port_interface(port))
		return 0;
	return port_interface(port)->ethernet_mtu;
}

static bool platform_limit_mtu(void *context, const struct neighbour *neighbour,
			       uint32_t mtu)
{
	const struct ports *ports = context;

	return module_set_neighbour_mtu(ports->host->module, neighbour, mtu) ==
	       0;
}

const struct link_mtu_ops host_link_mtu = {
	.own = platform_own_mtu,
	.limit = platform_limit_mtu,
};
