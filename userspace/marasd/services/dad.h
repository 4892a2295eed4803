/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Duplicate address detection (DAD). A node floods a probe with its addresses
 * when it has a reason to. Another node that has one of them sends a defence,
 * and the first confirms. Each believes only an answer that names its own
 * identity, so neither a replay nor a probe from before a restart raises an
 * alarm.
 */
#ifndef MARASD_SERVICES_DAD_H
#define MARASD_SERVICES_DAD_H

#include "marasd/services/service.h"

#define DAD_MESSAGE_TYPE 243

struct conflict {
	struct address address;
	/* How far its message had come. */
	unsigned int hops;
	int64_t heard_ms;
};

struct dad {
	struct service service;
	struct table conflicts;
	struct timer timer;
	unsigned int repeats;
	int64_t sent_ms;
	struct token_bucket answers;
	/* Another node's address, to be asked about unless someone else does. */
	struct address suspect;
	struct timer inquiry;
	int64_t inquired_ms;
};

/* A node that never calls this takes no part. */
void dad_start(struct node *node);
void dad_send(struct node *node);
/* Probes again, for a node that has a new address or a new link. */
void dad_renew(struct node *node);

void dad_suspect(struct node *node, const struct address *address);
/* A packet came from this node's own address. */
void dad_receive_own_address(struct node *node,
			     const struct neighbour_key *from,
			     const struct datagram *datagram);

#endif
