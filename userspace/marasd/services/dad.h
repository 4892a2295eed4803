/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Finds a twin: another node with one of this node's addresses. A node floods
 * its addresses when there is a reason to, a twin objects, and the node
 * confirms. Each believes only an answer that names its own identity, so
 * neither a recording nor an earlier run's claim raises an alarm.
 */
#ifndef MARASD_SERVICES_DAD_H
#define MARASD_SERVICES_DAD_H

#include "marasd/services/service.h"

#define CLAIM_MESSAGE_TYPE 243
#define CLAIM_ECHOES 32

struct twin {
	struct address address;
	/* How far its message had come. */
	unsigned int hops;
	int64_t heard_ms;
};

struct claims {
	struct service service;
	struct table twins;
	struct timer timer;
	unsigned int repeats;
	int64_t sent_ms;
	struct budget answers;
	/* Another node's address, to be asked about unless someone else does. */
	struct address suspect;
	struct timer inquiry;
	int64_t inquired_ms;
	/* Digests of the last broadcasts, which may come back. */
	uint32_t echoes[CLAIM_ECHOES];
	size_t next_echo;
};

/* A node that never calls this, such as an alias, takes no part. */
void claims_start(struct node *node);
void claims_send(struct node *node);
/* It has a new address, or a new way onto the air. */
void claims_renew(struct node *node);

void claims_note_broadcast(struct node *node, const struct datagram *datagram);
/* A packet came from this node's own address. */
void claims_hear_self(struct node *node, const struct neighbour_key *from,
		      const struct datagram *datagram);

#endif
