/* SPDX-License-Identifier: GPL-2.0-only */
/* A node is one network namespace, which lives only while something holds it. */
#ifndef NET_NODE_H
#define NET_NODE_H

#include <linux/if_ether.h>
#include <netinet/in.h>
#include <stdbool.h>

#include "lib/address.h"
#include "lib/error.h"

#define NODE_PREFIX_LENGTH 16
#define NODE_RADIO_NAME "wlan0"

struct lab_interface {
	int index;
	char name[16];
};

struct lab_node {
	unsigned int number;
	int namespace_fd;
	/* The lab's own namespace, shared by all nodes. */
	int home_fd;
	struct nl_sock *route_socket;
	/* The radio, if there is one, comes first. */
	struct lab_interface *interfaces;
	unsigned int interface_count;
	/* On request, beside the faults of the scenario. */
	bool failed;
};

/* These two need no lab_node_close() if they fail. */
int lab_node_open_home(struct error *error);
int lab_node_open(struct lab_node *node, unsigned int number, int home_fd,
		  struct error *error);
void lab_node_close(struct lab_node *node);

/* Sockets and settings opened between these two belong to the node. */
void lab_node_enter(const struct lab_node *node);
void lab_node_leave(const struct lab_node *node);
/* Non-blocking and closed on exec. */
int lab_node_socket(const struct lab_node *node, int domain, int type,
		    struct error *error);

/* Returns the index of the interface, or -1. */
int lab_node_find_interface(const struct lab_node *node, const char *name,
			    struct error *error);
/* The same, and lists it among those that the routing protocol is given. */
int lab_node_add_interface(struct lab_node *node, const char *name,
			   struct error *error);

/* In host byte order. */
uint32_t lab_node_address(unsigned int number);
struct address_text lab_node_address_text(unsigned int number);
/* The node with that address, or -1. The caller knows how many there are. */
int lab_node_of_address_text(const char *text);

/* Port 0 is the radio. */
void lab_node_mac(unsigned int number, unsigned int port,
		  uint8_t mac[ETH_ALEN]);
/* The node whose radio has that address, or -1. */
int lab_node_of_radio_mac(const uint8_t mac[ETH_ALEN]);

#endif
