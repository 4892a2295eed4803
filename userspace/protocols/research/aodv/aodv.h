/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of AODV share. Section numbers are those of RFC 3561. */
#ifndef PROTOCOLS_RESEARCH_AODV_AODV_H
#define PROTOCOLS_RESEARCH_AODV_AODV_H

#include "marasd/core/protocol.h"
#include "protocols/research/aodv/settings.h"
#include "protocols/research/aodv/wire.h"

#define AODV_ROUTE_LIMIT 4096
#define AODV_SEEN_LIMIT 4096
#define AODV_SEARCH_LIMIT 256
#define AODV_SPARE_WAYS 3

/* When the last few messages of one kind were sent; a ring. */
struct aodv_rate {
	int64_t sent_ms[AODV_MAX_RATE];
	unsigned int oldest;
};

struct aodv;

/**
 * struct aodv_guide - what a protocol knows of where requests are worth sending
 * @admits: whether to take up another node's request, for a third
 * @sends: a request leaves, and may be changed; @from is "any" for an own one
 * @answered: a reply to a request that left has come back through this node
 *
 * With a guide, messages carry an affinity. Of several copies of a request or
 * reply, that with the highest counts, and a source uses the best two replies.
 */
struct aodv_guide {
	bool (*admits)(struct aodv *aodv, const struct address *from,
		       const struct aodv_request *request);
	void (*sends)(struct aodv *aodv, const struct address *from,
		      struct aodv_request *request);
	void (*answered)(struct aodv *aodv, const struct aodv_reply *reply);
};

/* A protocol's state begins with this. */
struct aodv {
	struct node *node;
	/* NULL for AODV itself. */
	const struct aodv_guide *guide;
	const struct aodv_settings *settings;
	uint32_t sequence;
	uint32_t request_id;
	struct table routes;
	struct table seen;
	struct table searches;
	struct aodv_rate request_rate;
	struct aodv_rate error_rate;
	struct timer hello_timer;
	/* The node is part of an active route until then. */
	int64_t active_until_ms;
	/* Section 6.13: having started, it takes no part until then. */
	int64_t silent_until_ms;
	/* Until then, routes from before its start may lead through it. */
	int64_t wary_until_ms;
};

/*
 * Who must hear that a route broke. An error goes to one neighbour or to all,
 * so a full list would tell no more than this.
 */
struct aodv_precursors {
	struct address first; /* "any" if there is none */
	bool several;
};

/* A source's other path. It has the sequence number of the first. */
struct aodv_second {
	struct neighbour *next_hop; /* NULL if there is none */
	unsigned int hops;
	uint32_t affinity;
};

/**
 * struct aodv_route - section 6.2
 * @destination: the key
 * @aodv: its owner
 * @next_hop: NULL while the route is invalid
 * @hops: kept while it is invalid, to size the next search
 * @sequence: never goes back, which is what rules out loops
 * @has_sequence: whether @sequence was ever learnt
 * @is_confirmed: the route came with @sequence, and so may be offered to
 *	others; not so one that was made on merely hearing a neighbour
 * @has_lapsed: it turned invalid for want of use, and no repair was tried
 * @affinity: of the reply that made it, or 0
 * @second: shares the packets with @next_hop
 * @expires_ms: when it turns invalid or, if it is, when it is deleted
 * @relayed_until_ms: until then it counts as carrying others' packets
 * @source_hops: how far the last of those had come
 * @precursors: neighbours that send through it
 * @timer: due at @expires_ms or before
 */
struct aodv_route {
	struct address destination;
	struct aodv *aodv;
	struct neighbour *next_hop;
	unsigned int hops;
	uint32_t sequence;
	bool has_sequence;
	bool is_confirmed;
	bool has_lapsed;
	uint32_t affinity;
	struct aodv_second second;
	int64_t expires_ms;
	int64_t relayed_until_ms;
	unsigned int source_hops;
	struct aodv_precursors precursors;
	struct timer timer;
};

/* What a request says of its originator, or a reply of its destination. */
struct aodv_offer {
	const struct address *destination;
	struct neighbour *next_hop;
	unsigned int hops;
	uint32_t sequence;
	int64_t lifetime_ms;
	/* Section 6.7: a better route then lasts no longer than it says. */
	bool is_reply;
	/* It answers this node's own request. */
	bool is_awaited;
	uint32_t affinity;
};

/* A neighbour that sent a copy of a request. */
struct aodv_way {
	struct address neighbour;
	uint32_t affinity;
};

/* Where a relay can send the reply. Only a guided one keeps spares. */
struct aodv_ways {
	struct address chosen; /* "any" once all have refused */
	bool has_served; /* a reply has come */
	unsigned int count;
	struct aodv_way spares[AODV_SPARE_WAYS];
};

/* The protocol's part of a neighbour. */
struct aodv_link {
	struct aodv *aodv;
	struct neighbour *neighbour;
	int64_t hello_ms; /* its last HELLO, or first data to it; or 0 */
	int64_t allowed_silence_ms;
	struct timer silence_timer;
	int64_t ack_due_ms; /* 0 unless it owes an acknowledgement */
};

static inline bool aodv_is_newer(uint32_t sequence, uint32_t than)
{
	return (int32_t)(sequence - than) > 0;
}

static inline int64_t aodv_now_ms(const struct aodv *aodv)
{
	return node_now_ms(aodv->node);
}

static inline enum family aodv_family(const struct aodv *aodv)
{
	return address_family(node_address(aodv->node));
}

static inline bool aodv_is_silent(const struct aodv *aodv)
{
	return aodv_now_ms(aodv) < aodv->silent_until_ms;
}

/* aodv.c: a protocol's operations. */
void aodv_configure(const void *values, struct forwarding *forwarding);
void aodv_start(void *state, struct node *node, const void *settings);
void aodv_stop(void *state);
bool aodv_check_datagram(const void *state, const struct datagram *datagram);
void aodv_receive_datagram(void *state, struct neighbour *from,
			   const struct datagram *datagram);
void aodv_no_route(void *state, const struct route_key *key);
void aodv_flow(void *state, const struct flow_report *flow);
void aodv_link_report(void *state, struct neighbour *neighbour,
		      unsigned int acknowledged, unsigned int failed);
void aodv_neighbour_lost(void *state, struct neighbour *neighbour);
void aodv_visit_routes(void *state, route_visitor *visit, void *context);

/* The members of &struct protocol_ops that need no adding to. */
#define AODV_OPS                                                              \
	.neighbour_size = sizeof(struct aodv_link), .udp_port = AODV_PORT,    \
	.check_settings = aodv_settings_check,                                \
	.check_datagram = aodv_check_datagram,                                \
	.receive_datagram = aodv_receive_datagram, .no_route = aodv_no_route, \
	.flow = aodv_flow, .tx_status = aodv_link_report,                     \
	.neighbour_lost = aodv_neighbour_lost,                                \
	.visit_routes = aodv_visit_routes

/* route.c */
struct aodv_route *aodv_route_find(const struct aodv *aodv,
				   const struct address *destination);
struct aodv_route *aodv_route_find_valid(const struct aodv *aodv,
					 const struct address *destination);
/* Takes the offer if it is better. Returns the valid route, if there is one. */
struct aodv_route *aodv_route_offer(struct aodv *aodv,
				    const struct aodv_offer *offer);
void aodv_route_to_neighbour(struct aodv *aodv, struct neighbour *neighbour,
			     int64_t lifetime_ms);
/* Fills in at most two. */
size_t aodv_route_hops(const struct aodv_route *route, struct next_hop *hops);
void aodv_route_install(const struct aodv_route *route);
/* Makes it last at least that long from now. */
void aodv_route_extend(struct aodv_route *route, int64_t lifetime_ms);
void aodv_route_invalidate(struct aodv_route *route);
/* Drops a path by that neighbour, unless it is the last; then returns true. */
bool aodv_route_depends_on(struct aodv_route *route,
			   const struct neighbour *neighbour);
void aodv_route_note_flow(struct aodv *aodv, const struct flow_report *flow);
void aodv_precursors_add(struct aodv_precursors *precursors,
			 const struct address *address);

/* search.c */
void aodv_search_init(struct aodv *aodv);
void aodv_search_start(struct aodv *aodv, const struct route_key *key);
/* Whether a search is now under way for a route that has just broken. */
bool aodv_search_repair(struct aodv_route *route);
/* The same for one that lapsed here, while others still send by it. */
bool aodv_search_revive(struct aodv *aodv, const struct address *destination);
bool aodv_search_is_repairing(const struct aodv *aodv,
			      const struct address *destination);
void aodv_search_succeed(struct aodv_route *route);
int64_t aodv_search_longest_ms(const struct aodv_settings *settings);

/* request.c */
void aodv_request_init(struct aodv *aodv);
/* With @ttl hops to go; for a node's own requests and those that it relays. */
void aodv_request_send(struct aodv *aodv, const struct address *from,
		       const struct aodv_request *request, uint8_t ttl);
void aodv_request_receive(struct aodv *aodv, struct neighbour *from,
			  const struct aodv_request *request, uint8_t ttl);
/* Of the request that a guided reply answers, if it is still remembered. */
struct aodv_ways *aodv_request_ways(const struct aodv *aodv,
				    const struct aodv_reply *reply);

/* reply.c */
void aodv_reply_as_destination(struct aodv_route *reverse, struct neighbour *to,
			       const struct aodv_request *request);
void aodv_reply_as_relay(struct aodv_route *forward, struct aodv_route *reverse,
			 const struct aodv_request *request);
void aodv_reply_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_reply *reply);

/* error.c */
void aodv_error_break_link(struct aodv *aodv, struct neighbour *neighbour);
void aodv_error_no_route(struct aodv *aodv, const struct address *destination);
/* Tells the precursors how a repair ended. */
void aodv_error_after_repair(struct aodv_route *route);
void aodv_error_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_error *error);

/* link.c */
void aodv_link_init(struct aodv *aodv);
/* With @to NULL, to all neighbours. */
void aodv_link_send(struct aodv *aodv, const struct neighbour *to,
		    const struct aodv_message *message, uint8_t ttl);
/* 0 if a message may go now, and then it is counted; else the time to wait. */
int64_t aodv_link_ration(struct aodv *aodv, struct aodv_rate *rate,
			 unsigned int per_s);
void aodv_link_note_active(struct aodv *aodv);
void aodv_link_note_heard(struct aodv *aodv, struct neighbour *neighbour);
void aodv_link_note_next_hop(struct aodv *aodv, struct neighbour *neighbour);
void aodv_link_receive_hello(struct aodv *aodv, struct neighbour *from,
			     const struct aodv_reply *hello);
void aodv_link_expect_ack(struct aodv *aodv, struct neighbour *neighbour);
void aodv_link_receive_ack(struct neighbour *from);
bool aodv_link_is_blacklisted(const struct aodv *aodv,
			      struct neighbour *neighbour);
void aodv_link_forget(struct aodv *aodv, struct neighbour *neighbour);

#endif
