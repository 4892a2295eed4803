// SPDX-License-Identifier: GPL-2.0-only
/* A node's sockets and its use of the module, as interfaces come and go. */
#include "marasd/router/mesh.h"

#include <errno.h>
#include <sys/random.h>
#include <unistd.h>

#include "lib/os/nl80211.h"
#include "marasd/linux/clock.h"
#include "marasd/linux/log.h"
#include "marasd/linux/queue.h"
#include "marasd/linux/udp.h"
#include "marasd/router/measure.h"
#include "marasd/router/monitor.h"

struct port_key {
	uint32_t ifindex;
	uint32_t number;
};

struct port {
	struct port_key key;
	struct mesh *mesh;
	/* What the module was told that the interface carries. */
	struct prefix network;
	uint8_t link_address[LINK_ADDRESS_LENGTH];
	bool is_radio;
	bool had_carrier;
	struct udp udp;
	ev_io watcher;
	/* The errno of the last send, so that only a change is logged. */
	int send_error;
};

struct tx_status_poll {
	enum family family;
	size_t count;
	struct module_neighbour neighbours[NEIGHBOUR_LIMIT];
};

static const struct addressing *mesh_addressing(const struct mesh *mesh)
{
	return &mesh->host->interfaces.families[mesh->family];
}

static const struct interface *port_interface(const struct port *port)
{
	return interfaces_by_index(&port->mesh->host->interfaces,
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

static bool mesh_send(void *context, const struct neighbour *to,
		      const struct datagram *datagram)
{
	struct mesh *mesh = context;
	uint16_t number = datagram->is_service ?
				  MESSAGE_UDP_PORT :
				  udp_port(mesh->host->options->protocol);
	struct port *port;
	bool sent = false;

	monitor_broadcast(&mesh_addressing(mesh)->prefix.address, true,
			  datagram);
	table_for_each(port, &mesh->ports)
		if (port->key.number == number && port_has_carrier(port) &&
		    (!to || to->ifindex == port->key.ifindex))
			sent |= port_send(port,
					  datagram->is_broadcast ? NULL :
								   &to->address,
					  datagram);
	return sent;
}

static bool mesh_set_neighbour(void *context, const struct neighbour *neighbour)
{
	static const uint8_t unknown[LINK_ADDRESS_LENGTH];
	const uint8_t *link_address = neighbour->link_address;
	struct mesh *mesh = context;
	int result;

	if (memcmp(link_address, unknown, sizeof(unknown)) == 0)
		link_address = NULL;
	result = module_set_neighbour(mesh->host->module, neighbour,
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
	    table_find(node_neighbours(mesh->node), neighbour))
		monitor_neighbour("neighbour", neighbour,
				  &mesh->host->interfaces);
	return true;
}

static void mesh_set_link_state(void *context,
				const struct neighbour *neighbour,
				enum maras_link_state state)
{
	struct mesh *mesh = context;

	module_set_link_state(mesh->host->module, neighbour, state);
	monitor_link(neighbour, state == MARAS_LINK_FAILED,
		     &mesh->host->interfaces);
}

static void mesh_delete_neighbour(void *context,
				  const struct neighbour *neighbour)
{
	struct mesh *mesh = context;

	module_delete_neighbour(mesh->host->module, neighbour);
	if (neighbour->heard_ms)
		monitor_neighbour("neighbour-lost", neighbour,
				  &mesh->host->interfaces);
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
static void mesh_poll_tx_status(void *context)
{
	struct mesh *mesh = context;
	struct tx_status_poll poll;

	poll.family = mesh->family;
	poll.count = 0;
	module_get_neighbours(mesh->host->module, tx_status_poll_add, &poll);
	for (size_t i = 0; i < poll.count; i++)
		node_tx_status(mesh->node, &poll.neighbours[i].key,
			       &poll.neighbours[i].frames);
}

static void mesh_set_route(void *context, const struct route_key *key,
			   const struct next_hop *hops, size_t count,
			   const struct copies *copies)
{
	struct mesh *mesh = context;
	int result = module_set_route(mesh->host->module, key, hops, count,
				      copies);

	monitor_route(result ? "route-lost" : "route", key, hops,
		      result ? 0 : count, &mesh->host->interfaces);
	if (!result)
		return;
	/* The module learns of a lost interface before the daemon does. */
	if (result != -ENODEV && result != -ENOENT)
		log_warning("the module refused a route to %s: %s",
			    address_string(&key->destination),
			    netlink_strerror(result));
	/* The old hops may now be part of a loop. */
	module_delete_route(mesh->host->module, key);
}

static void mesh_delete_route(void *context, const struct route_key *key)
{
	struct mesh *mesh = context;

	if (module_delete_route(mesh->host->module, key) == 0)
		monitor_route("route-lost", key, NULL, 0, NULL);
}

static void mesh_reject(void *context, const struct route_key *key)
{
	struct mesh *mesh = context;

	module_reject(mesh->host->module, key);
	monitor_route("unreachable", key, NULL, 0, NULL);
}

static void mesh_link_address(void *context, uint32_t ifindex, uint8_t *address)
{
	const struct mesh *mesh = context;
	const struct interface *interface =
		interfaces_by_index(&mesh->host->interfaces, ifindex);

	if (interface)
		memcpy(address, interface->link_address, LINK_ADDRESS_LENGTH);
}

static struct queue mesh_queue(void *context)
{
	struct mesh *mesh = context;
	struct host *host = mesh->host;
	struct queue longest = { 0 }, queue;
	struct port *port;

	table_for_each(port, &mesh->ports) {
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

static const struct port *mesh_port(const struct mesh *mesh, uint32_t ifindex)
{
	return table_find(&mesh->ports,
			  &(struct port_key){ ifindex, MESSAGE_UDP_PORT });
}

static struct channel_reading mesh_read_channel(void *context, uint32_t ifindex)
{
	const struct mesh *mesh = context;
	const struct port *port = mesh_port(mesh, ifindex);

	if (!port || !port_interface(port))
		return (struct channel_reading){ 0 };
	if (port->is_radio)
		return radio_read_channel(&mesh->host->radios, ifindex);
	return wire_read_channel(port->udp.fd, port_interface(port)->name);
}

static void mesh_read_stations(void *context, uint32_t ifindex)
{
	const struct mesh *mesh = context;

	measure_stations(mesh->host, mesh->node, ifindex);
}

static bool mesh_read_traffic(void *context, traffic_reader *read,
			      void *reader_context)
{
	const struct mesh *mesh = context;

	return measure_traffic(mesh->host, mesh->node, read, reader_context);
}

static void mesh_warn(void *context, const char *text)
{
	log_warning("%s", text);
}

static const struct platform_ops mesh_platform = {
	.send = mesh_send,
	.set_neighbour = mesh_set_neighbour,
	.set_link_state = mesh_set_link_state,
	.delete_neighbour = mesh_delete_neighbour,
	.poll_tx_status = mesh_poll_tx_status,
	.set_route = mesh_set_route,
	.delete_route = mesh_delete_route,
	.reject = mesh_reject,
	.link_address = mesh_link_address,
	.queue = mesh_queue,
	.read_channel = mesh_read_channel,
	.read_stations = mesh_read_stations,
	.read_traffic = mesh_read_traffic,
	.warn = mesh_warn,
};

static void port_read(void *context, const struct neighbour_key *from,
		      const struct datagram *datagram)
{
	struct port *port = context;

	monitor_broadcast(&from->address, false, datagram);
	/* What was queued before the carrier went must not revive its sender. */
	if (port->mesh->node && port_has_carrier(port))
		stack_receive(port->mesh->node, from, datagram);
}

static void port_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct port *port = container_of(watcher, struct port, watcher);

	if (port->mesh->node)
		node_advance(port->mesh->node, clock_now_ms());
	udp_receive(&port->udp, port_read, port);
}

static void port_follow(struct port *port, struct node *node,
			const struct interface *interface)
{
	if (port->mesh && node &&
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

static enum status port_open(struct mesh *mesh,
			     const struct interface *interface, uint16_t number,
			     struct error *error)
{
	const struct prefix *prefix = &mesh_addressing(mesh)->prefix;
	struct port_key key = { interface->ifindex, number };
	struct port *port = table_add(&mesh->ports, &key);
	enum status status;

	if (!port) {
		error_set(error, "out of memory");
		return STATUS_FAILURE;
	}
	port_follow(port, mesh->node, interface);
	if (port->mesh)
		return STATUS_OK;
	status = udp_open(&port->udp, interface, &prefix->address, number,
			  error);
	if (status) {
		table_remove(&mesh->ports, port);
		return status;
	}
	port->mesh = mesh;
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
	table_remove(&port->mesh->ports, port);
}

void mesh_leave(struct mesh *mesh, uint32_t ifindex)
{
	struct port *port;

	if (mesh->node)
		node_drop_neighbours(mesh->node, ifindex);
	table_for_each(port, &mesh->ports) {
		if (port->key.ifindex != ifindex)
			continue;
		module_delete_interface(mesh->host->module, ifindex,
					&port->network);
		port_close(port);
	}
}

static enum status mesh_join(struct mesh *mesh,
			     const struct interface *interface,
			     struct error *error)
{
	struct prefix network = prefix_network(&mesh_addressing(mesh)->prefix);
	uint16_t number = udp_port(mesh->host->options->protocol);
	enum status status = port_open(mesh, interface, number, error);
	int result;

	if (!status)
		status = port_open(mesh, interface, MESSAGE_UDP_PORT, error);
	result = status ? 0 :
			  module_set_interface(mesh->host->module,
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
		mesh_leave(mesh, interface->ifindex);
	return status;
}

static bool port_is_stale(const struct port *port)
{
	struct prefix network =
		prefix_network(&mesh_addressing(port->mesh)->prefix);
	const struct interface *interface = port_interface(port);

	return !interface || !interface->carries[port->mesh->family] ||
	       !prefix_equal(&network, &port->network);
}

static struct port *mesh_stale_port(const struct mesh *mesh)
{
	struct port *port;

	table_for_each(port, &mesh->ports)
		if (port_is_stale(port))
			return port;
	return NULL;
}

enum status mesh_update_ports(struct mesh *mesh, struct error *error)
{
	const struct interface_set *set = &mesh->host->interfaces;
	enum status worst = STATUS_OK, status;
	struct port *port;

	table_for_each(port, &mesh->ports)
		port->udp.self = mesh_addressing(mesh)->prefix.address;
	while ((port = mesh_stale_port(mesh)))
		mesh_leave(mesh, port->key.ifindex);
	for (size_t i = 0; i < set->count; i++) {
		const struct interface *interface = &set->members[i];

		if (!interface->carries[mesh->family])
			continue;
		if (mesh->node && !interface->has_carrier)
			node_drop_neighbours(mesh->node, interface->ifindex);
		status = mesh_join(mesh, interface, error);
		if (status)
			worst = status;
	}
	return worst;
}

static enum topology_link_type mesh_link_type(void *context, uint32_t ifindex)
{
	const struct port *port = mesh_port(context, ifindex);

	if (!port || port->is_radio)
		return TOPOLOGY_RADIO;
	return port_interface(port) && port_interface(port)->is_tunnel ?
		       TOPOLOGY_TUNNEL :
		       TOPOLOGY_WIRE;
}

static struct address mesh_other_address(void *context)
{
	const struct mesh *mesh = context;

	return mesh->host->interfaces.families[!mesh->family].prefix.address;
}

static const struct topology_ops mesh_topology = {
	.link_type = mesh_link_type,
	.other_address = mesh_other_address,
};

static uint32_t mesh_own_mtu(void *context, uint32_t ifindex)
{
	const struct port *port = mesh_port(context, ifindex);

	if (!port || port->is_radio || !port_interface(port))
		return 0;
	return port_interface(port)->ethernet_mtu;
}

static bool mesh_limit_mtu(void *context, const struct neighbour *neighbour,
			   uint32_t mtu)
{
	const struct mesh *mesh = context;

	return module_set_neighbour_mtu(mesh->host->module, neighbour, mtu) ==
	       0;
}

static const struct link_mtu_ops mesh_link_mtu = {
	.own = mesh_own_mtu,
	.limit = mesh_limit_mtu,
};

/* Each service adds itself here, and ends with the node. */
static void mesh_start_services(struct mesh *mesh)
{
	gateway_routes_start(&mesh->gateway_routes, mesh->node);
	client_routes_start(&mesh->client_routes, mesh->host, mesh->node);
	dad_start(mesh->node);
	link_mtus_start(&mesh->link_mtus, mesh->node, &mesh_link_mtu);
	topology_start(&mesh->topology, mesh->node, &mesh_topology);
	names_start(&mesh->names, mesh->node);
	remote_start(&mesh->remote, mesh->node);
}

static void mesh_set_keys(struct mesh *mesh)
{
	const struct options *options = mesh->host->options;

	auth_set_keys(mesh->node, &options->keyring);
	auth_set_optional(mesh->node, options->daemon.key_optional);
}

static int mesh_start_node(struct mesh *mesh, struct error *error)
{
	const struct options *options = mesh->host->options;
	struct node_setup setup = {
		.protocol = options->protocol,
		.settings = options->protocol_settings,
		.platform = &mesh_platform,
		.context = mesh,
		.prefix = mesh_addressing(mesh)->prefix,
		.stamp_ms = clock_wall_ms(),
		.has_inherited = mesh->host->has_inherited,
	};
	const uint8_t *bytes = setup.prefix.address.bytes;

	/* Jitter needs no secrets, so it does not wait for entropy at boot. */
	if (getrandom(&setup.identity, sizeof(setup.identity), GRND_INSECURE) <
	    0)
		setup.identity = setup.stamp_ms;
	setup.seed = options->daemon.seed ? options->daemon.seed :
					    setup.identity;
	/* Nodes that were given one seed must not jitter alike. */
	for (size_t i = 0; i < ADDRESS_MAX_LENGTH; i++)
		setup.seed = setup.seed * 257 + bytes[i];

	mesh->node = stack_create(&setup, clock_now_ms());
	if (!mesh->node)
		return error_set(error, "out of memory");
	/* Before a service can send anything. */
	mesh_set_keys(mesh);
	mesh_start_services(mesh);
	link_conflicts_start(&mesh->link_conflicts, mesh->host, mesh->node);
	history_file_open(&mesh->history, mesh->node, options);
	log_line("routing as %s/%u on %s%s with %s",
		 address_string(&setup.prefix.address), setup.prefix.bits,
		 port_interface(mesh->ports.entries[0])->name,
		 mesh->host->interfaces.count > 1 ? " and others" : "",
		 options->protocol->name);
	return 0;
}

static void remember_key(void *keys, const struct module_route *route)
{
	table_add(keys, &route->key);
}

/* The module goes on, and holds packets until the next node has routes. */
static void mesh_end_node(struct mesh *mesh)
{
	struct module *module = mesh->host->module;
	struct neighbour *neighbour;
	struct route_key *key;
	struct table keys;

	if (!mesh->node)
		return;
	client_routes_stop(&mesh->client_routes);
	gateway_routes_stop(&mesh->gateway_routes);
	link_conflicts_stop(&mesh->link_conflicts);
	history_file_close(&mesh->history);
	table_init(&keys, sizeof(*key), sizeof(*key), MARAS_MAX_ROUTES);
	module_get_routes(module, remember_key, &keys);
	table_for_each(key, &keys)
		if (address_family(&key->destination) == mesh->family)
			module_delete_route(module, key);
	table_clear(&keys);
	table_for_each(neighbour, node_neighbours(mesh->node))
		module_delete_neighbour(module, neighbour);
	stack_destroy(mesh->node);
	mesh->node = NULL;
}

enum status mesh_update_node(struct mesh *mesh, struct error *error)
{
	const struct addressing *addressing = mesh_addressing(mesh);
	struct name name = options_name(mesh->host->options);

	/* What a node has learnt is bound to its address. */
	if (mesh->node &&
	    !prefix_equal(&mesh->node->setup.prefix, &addressing->prefix))
		mesh_end_node(mesh);
	if (!mesh->node && mesh->ports.count && mesh_start_node(mesh, error))
		return STATUS_FAILURE;
	if (!mesh->node)
		return STATUS_OK;
	mesh_set_keys(mesh);
	names_set_own(&mesh->names, &name);
	aliases_set(mesh->node, addressing->aliases, addressing->alias_count);
	client_routes_follow(&mesh->client_routes);
	gateway_routes_follow(&mesh->gateway_routes);
	return STATUS_OK;
}

void mesh_init(struct mesh *mesh, struct host *host, enum family family)
{
	mesh->host = host;
	mesh->family = family;
	gateway_routes_init(&mesh->gateway_routes, host, family);
	table_init(&mesh->ports, sizeof(struct port_key), sizeof(struct port),
		   (size_t)2 * MARAS_MAX_INTERFACES);
}

void mesh_release(struct mesh *mesh)
{
	struct port *port;

	if (mesh->node)
		history_file_close(&mesh->history);
	table_for_each(port, &mesh->ports)
		port_close(port);
}

void mesh_stop(struct mesh *mesh)
{
	mesh_end_node(mesh);
	while (mesh->ports.count)
		mesh_leave(
			mesh,
			((struct port *)mesh->ports.entries[0])->key.ifindex);
	table_clear(&mesh->ports);
}
