/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The core as seen from beneath: marasd, or a test, gives a node its platform
 * and feeds it time and events. Like a protocol, the core does no I/O.
 */
#ifndef CORE_NODE_H
#define CORE_NODE_H

#include "core/protocol.h"

/* A neighbour as the platform names it: the start of struct neighbour. */
struct neighbour_key {
	struct address address;
	uint32_t ifindex;
};

/**
 * struct platform_ops - the sockets and the module
 * @send: to one neighbour, or with @to NULL to all; false if nothing left
 * @set_neighbour: adds or restores it, with the link address last heard
 * @delete_neighbour: removes it
 * @poll_frames: calls node_frames() for each neighbour
 * @set_route: with at least one hop
 * @delete_route: of an entry that may not exist
 * @reject: see node_reject()
 */
struct platform_ops {
	bool (*send)(void *context, const struct neighbour *to,
		     const struct datagram *datagram);
	bool (*set_neighbour)(void *context, const struct neighbour *neighbour);
	void (*delete_neighbour)(void *context,
				 const struct neighbour *neighbour);
	void (*poll_frames)(void *context);
	void (*set_route)(void *context, const struct route_key *key,
			  const struct next_hop *hops, size_t count);
	void (*delete_route)(void *context, const struct route_key *key);
	void (*reject)(void *context, const struct route_key *key);
};

struct node_setup {
	const struct protocol_ops *protocol;
	const void *settings;
	const struct platform_ops *platform;
	void *context;
	/* This node's address, and the mesh's prefix length. */
	struct prefix prefix;
	uint64_t seed;
	int64_t stamp_ms;
};

struct node {
	struct node_setup setup;
	void *state;
	int64_t now_ms;
	struct prng prng;
	struct timer_queue timers;
	struct table neighbours;
	struct table drivers;
	struct timer expiry;
	struct timer poll;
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

#endif
