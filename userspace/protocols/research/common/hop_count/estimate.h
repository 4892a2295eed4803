/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The hop-count distance vector beneath maras-paper, explore, minhop and
 * greedy. A flooded route request makes a destination issue a sequence number,
 * and periodic HELLOs then keep its distances up to date. The protocol chooses
 * among the feasible neighbours.
 */
#ifndef PROTOCOLS_RESEARCH_COMMON_HOP_COUNT_ESTIMATE_H
#define PROTOCOLS_RESEARCH_COMMON_HOP_COUNT_ESTIMATE_H

#include "marasd/core/token_bucket.h"
#include "protocols/maras/dv_table.h"
#include "protocols/research/common/soft_state.h"

#define ESTIMATE_MAX_HOPS 64
#define ESTIMATE_TABLE_LIMIT 4096

/* A protocol numbers its own kinds and TLVs on from these. */
enum estimate_kind {
	ESTIMATE_HELLO,
	ESTIMATE_REQUEST,
	ESTIMATE_REPLY,
	ESTIMATE_KINDS,
};

enum estimate_tlv {
	ESTIMATE_TLV_VALIDITY = 130,
	ESTIMATE_TLV_SOURCE,
	ESTIMATE_TLV_DESTINATION,
	ESTIMATE_TLV_SEQNO,
	ESTIMATE_TLV_END,
};

struct estimate_settings {
	unsigned int hello_interval_ms;
	unsigned int hello_loss;
	unsigned int request_interval_ms;
	unsigned int hold_ms;
	unsigned int jitter_ms;
};

/* The rows for settings that have those in a member called estimates. */
/* clang-format off */
#define ESTIMATE_PARAMETERS(settings) \
	PARAMETER("hello-interval-ms", settings, estimates.hello_interval_ms, \
		  1000, 50, 3000, \
		  "the time between HELLOs"), \
	PARAMETER("hello-loss", settings, estimates.hello_loss, 2, 2, 20, \
		  "HELLO intervals of silence after which a neighbour is lost"), \
	PARAMETER("request-interval-ms", settings, \
		  estimates.request_interval_ms, 900, 100, 60000, \
		  "the least time between requests for one destination"), \
	PARAMETER("hold-ms", settings, estimates.hold_ms, 5000, 100, 60000, \
		  "how long a packet waits for a route"), \
	PARAMETER("jitter-ms", settings, estimates.jitter_ms, 10, 0, 1000, \
		  "the longest random wait before a request is forwarded")
/* clang-format on */

/* What this node knows of its distance to one destination. */
struct estimate {
	struct address destination;
	struct dv_table dv;
	int64_t requested_ms;
};

/**
 * struct candidate - what a protocol keeps for a neighbour that has a route
 * @neighbour: it has an update in the destination's distance-vector table
 * @value: its state in attractor selection, or another score
 * @memory: explore's short-term memory of @value
 * @is_eligible: it would not send the packets straight back
 * @is_awaited: a probe through it has had no feedback yet
 * @probe_id: that probe's sequence number
 */
struct candidate {
	struct neighbour *neighbour;
	double value;
	double memory;
	bool is_eligible;
	bool is_awaited;
	uint16_t probe_id;
};

struct candidates {
	size_t count;
	struct candidate of[DV_MAX_UPDATES];
};

struct estimates;

/**
 * struct estimates_ops - the calls to the protocol
 * @changed: a neighbour's update came or went, or the feasible set changed
 * @requested: optional; a request for this node came over that many hops
 * @replied: a reply from that neighbour has been stored. Returns whether there
 *	is a route now, so that the reply may be forwarded.
 * @next_hop: optional; where packets go, or NULL. If a protocol has it, HELLOs
 *	name each next hop, which sets &route_update.is_upstream.
 */
struct estimates_ops {
	void (*changed)(struct estimates *estimates, struct estimate *estimate);
	void (*requested)(struct estimates *estimates,
			  const struct route_key *key, unsigned int hops);
	bool (*replied)(struct estimates *estimates,
			const struct route_key *key, struct neighbour *from);
	struct neighbour *(*next_hop)(struct estimates *estimates,
				      const struct estimate *estimate);
};

/* A protocol's state begins with this. */
struct estimates {
	struct node *node;
	const struct estimate_settings *settings;
	const struct estimates_ops *ops;
	uint8_t message_type;
	struct origin origin;
	struct table table;
	struct table requests;
	struct token_bucket own_requests;
	struct token_bucket relayed_requests;
	uint16_t request_id;
	struct timer hello;
};

/* Times a neighbour's silence, since the core would keep it too long. */
struct estimate_link {
	struct estimates *estimates;
	struct neighbour *neighbour;
	uint32_t validity_ms;
	struct timer silence;
};

/* estimate.c */
void estimates_start(struct estimates *estimates, struct node *node,
		     const struct estimate_settings *settings,
		     const struct estimates_ops *ops, uint8_t message_type);
void estimates_stop(struct estimates *estimates);
/* Pass it every message, including those of the protocol's own kinds. */
void estimates_receive(struct estimates *estimates, struct neighbour *from,
		       const struct message *message);
/* A failed frame ends a neighbour's routes, and an acknowledged one keeps them. */
void estimates_tx_status(void *state, struct neighbour *neighbour,
			 unsigned int acknowledged, unsigned int failed);
void estimates_neighbour_lost(void *state, struct neighbour *neighbour);
/* Issues a sequence number if one is due, so that routes to this node last. */
void estimates_renew_origin(struct estimates *estimates);
struct estimate *estimate_find(const struct estimates *estimates,
			       const struct address *destination);
struct estimate *estimate_add(struct estimates *estimates,
			      const struct address *destination);
void estimate_receive(struct estimates *estimates, struct estimate *estimate,
		      struct neighbour *from, const struct distance *distance,
		      bool is_upstream);
void estimate_receive_reply(struct estimates *estimates,
			    struct estimate *estimate, struct neighbour *from,
			    const struct distance *distance);
/* Drops the neighbour's updates, until it sends new ones. */
void estimates_forget(struct estimates *estimates, struct neighbour *neighbour);
void estimates_expire(struct estimates *estimates);

/* hello.c */
void estimates_start_hellos(struct estimates *estimates);
void estimates_receive_hello(struct estimates *estimates,
			     struct neighbour *from,
			     const struct message *message);
void estimate_link_heard(struct estimates *estimates,
			 struct neighbour *neighbour);
void estimate_link_stop(struct neighbour *neighbour);

/* candidates.c */
struct candidate *candidates_find(struct candidates *candidates,
				  const struct neighbour *neighbour);
/* Leaves one for each update of @estimate, if any. New ones get @value. */
void candidates_refresh(struct candidates *candidates,
			const struct estimate *estimate, double value);

/* discovery.c */
void discovery_init(struct estimates *estimates);
void discovery_forget(struct estimates *estimates, struct neighbour *neighbour);
void discovery_request(struct estimates *estimates,
		       const struct address *destination);
void discovery_receive_request(struct estimates *estimates,
			       struct neighbour *from,
			       const struct message *message);
void discovery_receive_reply(struct estimates *estimates,
			     struct neighbour *from,
			     const struct message *message);

/* flow_message.c */
void flow_message_begin(struct estimates *estimates,
			struct message_writer *writer,
			const struct message_header *header,
			const struct route_key *key);
bool flow_message_read_key(struct estimates *estimates,
			   const struct message *message,
			   struct route_key *key);

#endif
