// SPDX-License-Identifier: GPL-2.0-only
/* Starts and ends one family's node with its services, as its address comes and goes. */
#include "marasd/router/mesh.h"

#include <sys/random.h>

#include "lib/os/clock.h"
#include "marasd/linux/log.h"
#include "marasd/router/platform.h"

static const struct addressing *mesh_addressing(const struct mesh *mesh)
{
	return &mesh->host->interfaces.families[mesh->family];
}

/* Each service adds itself here, and ends with the node. */
static void mesh_start_services(struct mesh *mesh)
{
	gateway_routes_start(&mesh->gateway_routes, mesh->node);
	client_routes_start(&mesh->client_routes, mesh->host, mesh->node);
	dad_start(mesh->node);
	link_mtus_start(&mesh->link_mtus, mesh->node, &host_link_mtu);
	topology_start(&mesh->topology, mesh->node, &host_topology);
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
		.platform = &host_platform,
		.context = &mesh->ports,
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
	mesh->ports.node = mesh->node;
	/* Before a service can send anything. */
	mesh_set_keys(mesh);
	mesh_start_services(mesh);
	link_conflicts_start(&mesh->link_conflicts, mesh->host, mesh->node);
	history_file_open(&mesh->history, mesh->node, options);
	log_line("routing as %s/%u on %s%s with %s",
		 address_string(&setup.prefix.address), setup.prefix.bits,
		 port_interface(mesh->ports.table.entries[0])->name,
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
	mesh->ports.node = NULL;
}

enum status mesh_update_node(struct mesh *mesh, struct error *error)
{
	const struct addressing *addressing = mesh_addressing(mesh);
	struct name name = options_name(mesh->host->options);

	/* What a node has learnt is bound to its address. */
	if (mesh->node &&
	    !prefix_equal(&mesh->node->setup.prefix, &addressing->prefix))
		mesh_end_node(mesh);
	if (!mesh->node && mesh->ports.table.count &&
	    mesh_start_node(mesh, error))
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
	ports_init(&mesh->ports, host, family);
}

void mesh_release(struct mesh *mesh)
{
	if (mesh->node)
		history_file_close(&mesh->history);
	ports_release(&mesh->ports);
}

void mesh_stop(struct mesh *mesh)
{
	mesh_end_node(mesh);
	ports_leave_all(&mesh->ports);
}
