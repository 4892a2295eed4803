/* SPDX-License-Identifier: GPL-2.0-only */
/* A node's authentication state, and the sending half of that layer. */
#ifndef MARASD_AUTH_OUTPUT_H
#define MARASD_AUTH_OUTPUT_H

#include "marasd/auth/mac.h"
#include "marasd/core/node.h"

#define AUTH_NOTICE_INTERVAL_MS 30000
#define AUTH_PEER_LIMIT 2048
#define AUTH_HELD_LIMIT 64
#define AUTH_REFUSAL_LIMIT 8

struct held;

/* A sender that was refused, for the operator to see. */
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
 * @index: in this node's MAC TLVs
 * @counter: the least that the next packet may have
 * @index_ms: when @index was chosen
 * @peers: of struct peer: senders that hold a key
 * @peers_ms: since when @peers knows of all packets that were accepted
 * @held: a ring of packets whose senders have yet to answer a challenge
 * @held_next: the oldest of them
 * @challenges: limits those that this node begins
 * @replies: limits its answers
 * @notice_ms: until then, no notice is needed, since this node has broadcast
 * @refusals: the latest
 * @warnings_ms: limits the log lines about them
 */
struct auth {
	struct keyring keyring;
	uint8_t index[MAC_TLV_INDEX_LENGTH];
	int64_t counter;
	int64_t index_ms;
	struct table peers;
	int64_t peers_ms;
	struct held *held[AUTH_HELD_LIMIT];
	size_t held_next;
	struct token_bucket challenges;
	struct token_bucket replies;
	int64_t notice_ms;
	struct refusal refusals[AUTH_REFUSAL_LIMIT];
	int64_t warnings_ms;
};

enum mac_framing auth_framing(const struct node *node,
			      const struct datagram *datagram);
/* Picks a new index, so that neighbours challenge this node again. */
void auth_renew(struct node *node);
/* Adds a MAC TLV if the node has keys, and calls node_transmit(). */
void auth_send(struct node *node, const struct neighbour *to,
	       const struct datagram *datagram);
/* Sends a packet of nothing but @mac_tlv, whose index and counter it fills in. */
void auth_send_mac_tlv(struct node *node, const struct neighbour *to,
		       struct mac_tlv *mac_tlv);

#endif
