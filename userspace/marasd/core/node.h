/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The core as seen from beneath: marasd, or a test, gives a node its platform
 * and feeds it time and events. Like a protocol, the core does no I/O.
 */
#ifndef MARASD_CORE_NODE_H
#define MARASD_CORE_NODE_H

#include "marasd/auth/auth.h"
#include "marasd/services/dad.h"

#define ALIAS_LIMIT 64
/* The interface, inside the process, on which a node hears its aliases. */
#define NODE_ALIAS_IFINDEX UINT32_MAX

/* A neighbour as the platform names it: the start of struct neighbour. */
struct neighbour_key {
	struct address address;
	uint32_t ifindex;
};

/**
 * struct platform_ops - the sockets and the module
 * @send: to one neighbour, or with @to NULL to all; false if nothing left
 * @set_neighbour: adds or restores it, with its link address or else that last heard
 * @delete_neighbour: removes it
 * @poll_frames: calls node_frames() for each neighbour
 * @set_route: with at least one hop
 * @delete_route: of an entry that may not exist
 * @reject: see node_reject()
 * @link_address: gives an interface's own; needed only with keys
 * @queue: optional; see node_queue()
 * @warn: optional; see node_warn()
 */
struct platform_ops {
	bool (*send)(void *context, const struct neighbour *to,
		     const struct datagram *datagram);
	bool (*set_neighbour)(void *context, const struct neighbour *neighbour);
	void (*delete_neighbour)(void *context,
				 const struct neighbour *neighbour);
	void (*poll_frames)(void *context);
	void (*set_route)(void *context, const struct route_key *key,
			  const struct next_hop *hops, size_t count,
			  const struct copies *copies);
	void (*delete_route)(void *context, const struct route_key *key);
	void (*reject)(void *context, const struct route_key *key);
	void (*link_address)(void *context, uint32_t ifindex, uint8_t *address);
	struct queue (*queue)(void *context);
	void (*warn)(void *context, const char *text);
};

struct node_setup {
	const struct protocol_ops *protocol;
	const void *settings;
	const struct platform_ops *platform;
	void *context;
	/* This node's address, and the mesh's prefix length. */
	struct prefix prefix;
	uint64_t seed;
	/* Unlike any other node's, even one with the same address and seed. */
	uint64_t identity;
	int64_t stamp_ms;
	bool is_alias;
	struct keyring signers;
};

struct node {
	struct node_setup setup;
	void *state;
	int64_t started_ms;
	int64_t now_ms;
	struct prng prng;
	struct timer_queue timers;
	struct table neighbours;
	struct budget displacements;
	struct table drivers;
	struct timer expiry;
	struct timer poll;
	struct queue queue;
	int64_t queue_due_ms;
	struct table aliases;
	struct services services;
	struct claims claims;
	struct auth auth;
	uint64_t counters[NODE_COUNTERS];
};

extern const char *const node_counter_names[NODE_COUNTERS];

struct node *node_create(const struct node_setup *setup, int64_t now_ms);
void node_destroy(struct node *node);

/* Sets the time and runs what is due. Call it before each event below. */
void node_advance(struct node *node, int64_t now_ms);
int64_t node_next_ms(const struct node *node);

void node_receive(struct node *node, const struct neighbour_key *from,
		  const struct datagram *datagram);
void node_no_route(struct node *node, const struct route_key *key);
/* Fills in @flow->previous_hop from @previous. */
void node_flow(struct node *node, const struct neighbour_key *previous,
	       struct flow_report *flow);
void node_frames(struct node *node, const struct neighbour_key *key,
		 const struct frame_counts *counts);
/* The interface, or its carrier, is gone. */
void node_drop_neighbours(struct node *node, uint32_t ifindex);
/* The host's other addresses in the mesh's prefix: see marasd/core/alias.h. */
void node_set_aliases(struct node *node, const struct address *addresses,
		      size_t count);
/* Whether it is the node's address, or one of those. */
bool node_owns(const struct node *node, const struct address *address);

/* Within the core: beneath authentication, the way to the air and on from it. */
void node_transmit(struct node *node, const struct neighbour *to,
		   const struct datagram *datagram);
void node_dispatch(struct node *node, const struct neighbour_key *from,
		   const struct datagram *datagram);

#endif
