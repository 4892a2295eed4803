/* SPDX-License-Identifier: GPL-2.0-only */
/* A node is one network namespace, which lives only while something holds it. */
#ifndef NET_NODE_H
#define NET_NODE_H

#include <linux/if_ether.h>
#include <netinet/in.h>
#include <stdbool.h>

#include "lib/address.h"
#include "lib/error.h"

/* The prefix length of the lab's IPv4 network. That of IPv6 is four times as long. */
#define NODE_PREFIX_LENGTH 16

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
	/* The radios come first. */
	struct lab_interface *interfaces;
	unsigned int interface_count, radio_count;
	/* A user has failed it. The scenario's own faults do not show here. */
	bool failed;
	/* From losing power until its interfaces are up again. */
	bool is_off;
	/* The share that it drops of the packets that reach it by radio to be forwarded. */
	double drop_share;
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

static inline bool lab_node_is_down(const struct lab_node *node)
{
	return node->failed || node->is_off;
}

struct address lab_node_address(unsigned int number, enum family family);
struct address_text lab_node_address_text(unsigned int number,
					  enum family family);
/* The node with that address, or -1. The caller knows how many there are. */
int lab_node_of_address(const struct address *address);
int lab_node_of_address_text(const char *text);

/* A wire's port is the far node's number plus one. */
void lab_node_mac(unsigned int number, unsigned int port,
		  uint8_t mac[ETH_ALEN]);
unsigned int lab_node_radio_port(unsigned int unit);
/* The node whose radio has that address, or -1. Also says which radio it is. */
int lab_node_of_radio_mac(const uint8_t mac[ETH_ALEN], unsigned int *unit);

#endif
