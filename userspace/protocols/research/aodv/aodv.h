/* SPDX-License-Identifier: GPL-2.0-only */
/* The state that AODV's files share. Section numbers are those of RFC 3561. */
#ifndef PROTOCOLS_RESEARCH_AODV_AODV_H
#define PROTOCOLS_RESEARCH_AODV_AODV_H

#include "protocols/research/aodv/settings.h"
#include "protocols/research/aodv/wire.h"
#include "protocols/research/common/soft_state.h"

#define AODV_ROUTE_LIMIT 4096
#define AODV_SEEN_LIMIT 4096
#define AODV_DISCOVERY_LIMIT 256
#define AODV_REVERSE_BACKUPS 3

/* A ring of the times when the latest messages of one type were sent. */
struct aodv_rate {
	int64_t sent_ms[AODV_MAX_RATE];
	unsigned int oldest;
};

struct aodv;

/**
 * struct aodv_hooks - how eorp takes part in route discovery
 * @should_forward: whether to forward another node's request
 * @before_send: may change a request; @from is "any" if it is this node's
 * @replied: a reply has come to a request that this node sent
 *
 * With hooks, messages carry an affinity. The copy of a request or reply with
 * the highest affinity wins, and an originator uses the best two replies.
 */
struct aodv_hooks {
	bool (*should_forward)(struct aodv *aodv, const struct address *from,
			       const struct aodv_request *request);
	void (*before_send)(struct aodv *aodv, const struct address *from,
			    struct aodv_request *request);
	void (*replied)(struct aodv *aodv, const struct aodv_reply *reply);
};

/* A protocol's state begins with this. */
struct aodv {
	struct node *node;
	/* NULL for AODV itself. */
	const struct aodv_hooks *hooks;
	const struct aodv_settings *settings;
	uint32_t sequence;
	uint32_t request_id;
	struct table routes;
	struct table seen;
	struct table discoveries;
	struct aodv_rate request_rate;
	struct aodv_rate error_rate;
	struct timer hello_timer;
	/* The node is part of an active route until then. */
	int64_t active_until_ms;
	/* After a restart it stays silent until then (section 6.13). */
	int64_t silent_until_ms;
	/* Until then, routes from before its start may lead through it. */
	int64_t restarting_until_ms;
};

/*
 * The neighbours that must be told when a route breaks. A route error goes to
 * one neighbour or to all, so a full list is not needed.
 */
struct aodv_precursors {
	struct address first; /* "any" if there is none */
	bool several;
};

/* An originator's second path, which has the first's sequence number. */
struct aodv_second {
	struct neighbour *next_hop; /* NULL if there is none */
	unsigned int hops;
	uint32_t affinity;
};

/**
 * struct aodv_route - a route table entry (section 6.2)
 * @destination: the key
 * @aodv: its owner
 * @next_hop: NULL while the route is invalid
 * @hops: kept while the route is invalid, for the next request's TTL
 * @sequence: never goes back, which is what rules out loops
 * @has_sequence: whether @sequence was ever learnt
 * @is_confirmed: the route came with @sequence, so replies may advertise it;
 *	false for one that was made on merely hearing a neighbour
 * @has_timed_out: it became invalid while unused, and no repair was tried
 * @affinity: that of the message that made it, or 0
 * @second: shares the packets with @next_hop
 * @expires_ms: when it turns invalid or, if it is, when it is deleted
 * @relayed_until_ms: until then, it counts as carrying other nodes' packets
 * @source_hops: the hop count to the source of the last such packet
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
	bool has_timed_out;
	uint32_t affinity;
	struct aodv_second second;
	int64_t expires_ms;
	int64_t relayed_until_ms;
	unsigned int source_hops;
	struct aodv_precursors precursors;
	struct timer timer;
};

/* A route as a request, a reply or a HELLO advertises it. */
struct aodv_update {
	const struct address *destination;
	struct neighbour *next_hop;
	unsigned int hops;
	uint32_t sequence;
	int64_t lifetime_ms;
	/* A reply may also shorten the route's lifetime (section 6.7). */
	bool is_reply;
	/* It answers this node's own request. */
	bool is_for_self;
	uint32_t affinity;
};

/* A neighbour that sent a copy of a request. */
struct aodv_reverse_hop {
	struct address neighbour;
	uint32_t affinity;
};

/* Where an intermediate node can send the reply. Only eorp keeps backups. */
struct aodv_reverse_hops {
	struct address chosen; /* "any" once all have refused */
	bool has_reply;
	unsigned int count;
	struct aodv_reverse_hop backups[AODV_REVERSE_BACKUPS];
};

/* The protocol's state for each neighbour. */
struct aodv_link {
	struct aodv *aodv;
	struct neighbour *neighbour;
	int64_t hello_ms; /* its last HELLO, or our first data to it; or 0 */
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
int aodv_settings_check(const void *values, struct error *error);
void aodv_configure(const void *values, struct forwarding *forwarding);
void aodv_start(void *state, struct node *node, const void *settings);
void aodv_stop(void *state);
bool aodv_check_datagram(const void *state, const struct datagram *datagram);
void aodv_receive_datagram(void *state, struct neighbour *from,
			   const struct datagram *datagram);
void aodv_no_route(void *state, const struct route_key *key);
void aodv_flow(void *state, const struct flow_report *flow);
void aodv_tx_status(void *state, struct neighbour *neighbour,
		    unsigned int acknowledged, unsigned int failed);
void aodv_neighbour_lost(void *aodv, struct neighbour *neighbour);
void aodv_visit_routes(void *state, route_visitor *visit, void *context);

/* The members of &struct protocol_ops that aodv and eorp have in common. */
#define AODV_OPS                                                              \
	.neighbour_size = sizeof(struct aodv_link), .udp_port = AODV_PORT,    \
	.check_settings = aodv_settings_check, .stop = aodv_stop,             \
	.check_datagram = aodv_check_datagram,                                \
	.receive_datagram = aodv_receive_datagram, .no_route = aodv_no_route, \
	.flow = aodv_flow, .tx_status = aodv_tx_status,                       \
	.neighbour_lost = aodv_neighbour_lost,                                \
	.visit_routes = aodv_visit_routes

/* route.c */
struct aodv_route *aodv_route_find(const struct aodv *aodv,
				   const struct address *destination);
struct aodv_route *aodv_route_find_valid(const struct aodv *aodv,
					 const struct address *destination);
/* Applies the update if it is better. Returns the valid route, if any. */
struct aodv_route *aodv_route_update(struct aodv *aodv,
				     const struct aodv_update *update);
void aodv_route_to_neighbour(struct aodv *aodv, struct neighbour *neighbour,
			     int64_t lifetime_ms);
/* Fills in one or two next hops, and returns how many. */
size_t aodv_route_hops(const struct aodv_route *route, struct next_hop *hops);
void aodv_route_install(const struct aodv_route *route);
/* Makes it last at least that long from now. */
void aodv_route_extend(struct aodv_route *route, int64_t lifetime_ms);
void aodv_route_invalidate(struct aodv_route *route);
/* Returns true if that neighbour is the only next hop, and otherwise drops it. */
bool aodv_route_depends_on(struct aodv_route *route,
			   const struct neighbour *neighbour);
void aodv_route_note_flow(struct aodv *aodv, const struct flow_report *flow);
void aodv_precursors_add(struct aodv_precursors *precursors,
			 const struct address *address);

/* discovery.c */
void aodv_discovery_init(struct aodv *aodv);
void aodv_discovery_start(struct aodv *aodv, const struct route_key *key);
/* Returns whether a local repair has begun for a route that has just broken. */
bool aodv_discovery_repair(struct aodv_route *route);
/* The same for a route that timed out here while precursors still use it. */
bool aodv_discovery_repair_timed_out(struct aodv *aodv,
				     const struct address *destination);
bool aodv_discovery_is_repairing(const struct aodv *aodv,
				 const struct address *destination);
void aodv_discovery_succeed(struct aodv_route *route);
int64_t aodv_discovery_longest_ms(const struct aodv_settings *settings);

/* request.c */
void aodv_request_init(struct aodv *aodv);
/* Broadcasts a request, either this node's own or one that it forwards. */
void aodv_request_send(struct aodv *aodv, const struct address *from,
		       const struct aodv_request *request, uint8_t ttl);
void aodv_request_receive(struct aodv *aodv, struct neighbour *from,
			  const struct aodv_request *request, uint8_t ttl);
/* Finds the reverse hops of the request that an eorp reply answers, or NULL. */
struct aodv_reverse_hops *aodv_request_reverse_hops(
	const struct aodv *aodv, const struct aodv_reply *reply);

/* reply.c */
void aodv_reply_as_destination(struct aodv_route *reverse, struct neighbour *to,
			       const struct aodv_request *request);
void aodv_reply_as_relay(struct aodv_route *forward, struct aodv_route *reverse,
			 const struct aodv_request *request);
void aodv_reply_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_reply *reply);
/* Advertises one route, through @to, to the node at the end of another. */
void aodv_reply_advertise(struct aodv_route *advertised, unsigned int hops,
			  struct aodv_extension extension,
			  struct aodv_route *along, struct neighbour *to);

/* disjoint.c */
void aodv_disjoint_add_backup(struct aodv_reverse_hops *reverse_hops,
			      const struct address *neighbour,
			      uint32_t affinity);
/* @rival is the next hop that an earlier reply to the same request set up. */
void aodv_disjoint_receive_reply(struct aodv_route *forward,
				 struct aodv_reverse_hops *reverse_hops,
				 struct neighbour *from,
				 struct neighbour *rival,
				 const struct aodv_reply *reply);
void aodv_disjoint_receive_refusal(struct aodv_route *forward,
				   const struct neighbour *from,
				   const struct aodv_reply *reply);

/* error.c */
void aodv_error_break_link(struct aodv *aodv, struct neighbour *neighbour);
void aodv_error_no_route(struct aodv *aodv, const struct address *destination);
/* Tells the precursors how a repair ended. */
void aodv_error_after_repair(struct aodv_route *route);
void aodv_error_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_error *error);

/* link.c */
/* With @to NULL, it broadcasts. */
void aodv_link_send(struct aodv *aodv, const struct neighbour *to,
		    const struct aodv_message *message, uint8_t ttl);
/* Returns 0 and counts the message if it may go now, or else the time to wait. */
int64_t aodv_link_rate_limit(struct aodv *aodv, struct aodv_rate *rate,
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

#endif
