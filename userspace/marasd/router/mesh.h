/* SPDX-License-Identifier: GPL-2.0-only */
/* One family's node on real interfaces, with its services. */
#ifndef MARASD_ROUTER_MESH_H
#define MARASD_ROUTER_MESH_H

#include "marasd/router/client_routes.h"
#include "marasd/router/gateway_routes.h"
#include "marasd/router/history_file.h"
#include "marasd/router/link_conflict.h"
#include "marasd/router/port.h"
#include "marasd/services/link_mtu.h"
#include "marasd/services/names.h"
#include "marasd/services/remote.h"
#include "marasd/services/topology.h"
#include "marasd/stack/stack.h"

struct mesh {
	struct host *host;
	enum family family;
	struct ports ports;
	/* NULL while the host has no address of this family to speak as. */
	struct node *node;
	struct gateway_routes gateway_routes;
	struct client_routes client_routes;
	struct topology topology;
	struct names names;
	struct remote remote;
	struct link_mtus link_mtus;
	struct link_conflicts link_conflicts;
	struct history_file history;
};

void mesh_init(struct mesh *mesh, struct host *host, enum family family);
/* Follows the host's addresses and the options. Call ports_update() first. */
enum status mesh_update_node(struct mesh *mesh, struct error *error);
/* Closes its sockets and files, but tells neither the module nor the neighbours. */
void mesh_release(struct mesh *mesh);
void mesh_stop(struct mesh *mesh);

#endif
