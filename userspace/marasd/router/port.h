/* SPDX-License-Identifier: GPL-2.0-only */
/* One family's control sockets: one for each interface and UDP port. */
#ifndef MARASD_ROUTER_PORT_H
#define MARASD_ROUTER_PORT_H

#include "marasd/linux/udp.h"
#include "marasd/router/host.h"

struct port_key {
	uint32_t ifindex;
	uint32_t number;
};

struct port {
	struct port_key key;
	struct ports *ports;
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

struct ports {
	struct host *host;
	enum family family;
	/* Of struct port. */
	struct table table;
	/* Gets what is received. The sockets outlast it, and it may be NULL. */
	struct node *node;
};

void ports_init(struct ports *ports, struct host *host, enum family family);
/* Follows the host's interfaces, as far as it can. */
enum status ports_update(struct ports *ports, struct error *error);
/* Closes the sockets on that interface, and forgets the neighbours there. */
void ports_leave(struct ports *ports, uint32_t ifindex);
void ports_leave_all(struct ports *ports);
/* Closes the sockets, but tells neither the module nor the node. */
void ports_release(struct ports *ports);

/* See &platform_ops.send. */
bool ports_send(struct ports *ports, const struct neighbour *to,
		const struct datagram *datagram);
/* Returns the interface's socket on port 269, or NULL. */
const struct port *ports_find(const struct ports *ports, uint32_t ifindex);
/* Returns NULL if the interface has gone. */
const struct interface *port_interface(const struct port *port);

#endif
