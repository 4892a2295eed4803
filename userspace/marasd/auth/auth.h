/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Authentication: a layer between a node and its platform, through which every
 * control packet passes. A node with no keys only turns sealed packets away.
 */
#ifndef MARASD_AUTH_AUTH_H
#define MARASD_AUTH_AUTH_H

#include "marasd/core/token_bucket.h"
#include "marasd/auth/mac.h"

#define AUTH_PEER_LIMIT 2048
#define AUTH_HELD_LIMIT 64
#define AUTH_REFUSAL_LIMIT 8

struct held;
struct neighbour_key;

/* A sender that was turned away, for the operator to see. */
struct refusal {
	struct address address;
	uint32_t ifindex;
	/* NODE_WRONG_KEY, NODE_UNAUTHENTICATED or NODE_KEY_NEEDED. */
	enum node_counter reason;
	/* 0 in an unused entry. */
	int64_t heard_ms;
	int64_t warn_ms;
};

/**
 * struct auth - a node's authentication
 * @keyring: empty if it is off
 * @index: of this node's seals
 * @counter: the least that the next seal may have
 * @index_ms: when @index was chosen
 * @peers: of struct peer: senders that hold a key
 * @peers_ms: since when @peers knows of all packets that were accepted
 * @held: a ring of packets whose senders have yet to answer a challenge
 * @held_next: the oldest of them
 * @challenges: limits those that this node begins
 * @replies: limits its answers
 * @notice_ms: until then, strangers have had a broadcast to learn from
 * @refusals: the latest
 * @warnings_ms: limits the log lines about them
 */
struct auth {
	struct keyring keyring;
	uint8_t index[SEAL_INDEX_LENGTH];
	int64_t counter;
	int64_t index_ms;
	struct table peers;
	int64_t peers_ms;
	struct held *held[AUTH_HELD_LIMIT];
	size_t held_next;
	struct budget challenges;
	struct budget replies;
	int64_t notice_ms;
	struct refusal refusals[AUTH_REFUSAL_LIMIT];
	int64_t warnings_ms;
};

/* At any time; routes stay. The keys come from lib/keyring.h, and are copied. */
void auth_set_keys(struct node *node, const struct keyring *keyring);
/* Makes neighbours challenge this node again, to learn a new link address. */
void auth_renew(struct node *node);
void auth_clear(struct node *node);

/* Seals it, and calls node_transmit(). */
void auth_send(struct node *node, const struct neighbour *to,
	       const struct datagram *datagram);
/* Calls node_dispatch() if the packet is genuine and new, perhaps later. */
void auth_receive(struct node *node, const struct neighbour_key *from,
		  const struct datagram *datagram);
/* Whether a key made it, or none is needed. It may be a recording. */
bool auth_is_genuine(const struct node *node, const struct neighbour_key *from,
		     const struct datagram *broadcast);

/* Sends a packet of nothing but @seal, whose index and counter it fills in. */
void auth_send_seal(struct node *node, const struct neighbour *to,
		    struct seal *seal);

#endif
