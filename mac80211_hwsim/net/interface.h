/* SPDX-License-Identifier: GPL-2.0-only */
/* Does to a node what "ip link" and "ip address" would, without a fork. */
#ifndef NET_INTERFACE_H
#define NET_INTERFACE_H

#include "net/node.h"

#define INTERFACE_LOOPBACK 1

/* A port of lab_node_mac(), for an interface that is neither radio nor wire. */
#define INTERFACE_VIRTUAL_PORT 0xffff

int interface_set_up(const struct lab_node *node, int index,
		     struct error *error);
int interface_set_down(const struct lab_node *node, int index,
		       struct error *error);
int interface_set_mac(const struct lab_node *node, int index, unsigned int port,
		      struct error *error);
int interface_set_mtu(const struct lab_node *node, int index,
		      unsigned int bytes, struct error *error);
int interface_set_master(const struct lab_node *node, int index, int master,
			 struct error *error);
/* The node's own address. The prefix's length is that for IPv4. */
int interface_add_address(const struct lab_node *node, int index,
			  enum family family, unsigned int prefix_length,
			  struct error *error);
/* A route to one node, through a neighbour on that interface. */
int interface_add_route(const struct lab_node *node, int index,
			enum family family, unsigned int destination,
			unsigned int next_hop, struct error *error);
/* Returns the index of the new interface, or -1. */
int interface_create_batman(const struct lab_node *node, const char *name,
			    const char *algorithm, struct error *error);
int interface_delete(const struct lab_node *node, int index,
		     struct error *error);
int interface_create_veth(const struct lab_node *node, const char *name,
			  const struct lab_node *peer, const char *peer_name,
			  struct error *error);

#endif
