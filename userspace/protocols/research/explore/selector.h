/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * All but the policy of a protocol that picks one next hop for each
 * destination, from every neighbour that knows a way. It starts on a shortest
 * path, measures one-way delay with probes, and guards against the loops that
 * such freedom allows. See Documentation/research/explore.md.
 */
#ifndef PROTOCOLS_RESEARCH_EXPLORE_SELECTOR_H
#define PROTOCOLS_RESEARCH_EXPLORE_SELECTOR_H

#include "protocols/research/explore/one_way.h"
#include "protocols/research/hop_count/estimate.h"

enum chooser_kind {
	CHOOSER_PROBE = ESTIMATE_KINDS,
	CHOOSER_FEEDBACK,
};

enum chooser_tlv {
	CHOOSER_TLV_ARRIVED = ESTIMATE_TLV_END,
};

/* A protocol's settings begin with these. */
struct chooser_settings {
	struct estimate_settings estimates;
	unsigned int entry_lifetime_ms;
	unsigned int period_ms;
};

/* clang-format off */
#define CHOOSER_PARAMETERS(period)						\
	PARAMETER("control-period-ms", struct chooser_settings, period_ms,	\
		  period, 100, 600000,						\
		  "Tc: the time between looks at a route in use"),		\
	PARAMETER("entry-lifetime-ms", struct chooser_settings,			\
		  entry_lifetime_ms, 30000, 1000, 3600000,			\
		  "how long an unused entry is kept"),				\
	ESTIMATE_PARAMETERS(struct chooser_settings)
/* clang-format on */

/**
 * struct option - a neighbour that knows a way
 * @neighbour: it has an offer in the destination's gradient
 * @is_open: it may be chosen, since it would not send the packets straight back
 * @is_awaited: a probe by it has had no feedback yet
 * @ticket: that probe's sequence number
 * @value: the policy's; 0 at first
 * @memory: likewise
 */
struct option {
	struct neighbour *neighbour;
	bool is_open;
	bool is_awaited;
	uint16_t ticket;
	double value;
	double memory;
};

/**
 * struct choice - the entry of one destination that packets have come for
 * @destination: the key
 * @chooser: its owner
 * @next_hop: of an open option; NULL while there is no way
 * @is_direct: @next_hop is the destination, so there is nothing to choose
 * @activity: the policy's; negative if it has none
 * @used_ms: when a packet was last reported
 * @looked_ms: when the last period began, and its probes were sent
 * @delay: for the destination's clock
 * @period: due when the next begins
 * @installed_count: of @installed
 * @installed: what the module has: @next_hop, and then the spares
 * @count: of @options
 * @options: one for each offer
 * @state: &chooser_policy.state_size bytes for the policy
 */
struct choice {
	struct address destination;
	struct chooser *chooser;
	struct neighbour *next_hop;
	bool is_direct;
	double activity;
	int64_t used_ms;
	int64_t looked_ms;
	struct one_way delay;
	struct timer period;
	size_t installed_count;
	struct neighbour *installed[ROUTE_MAX_HOPS];
	size_t count;
	struct option options[DV_MAX_UPDATES];
	max_align_t state[];
};

/**
 * struct chooser_policy - what tells these protocols apart
 * @message_type: its RFC 5444 message type
 * @state_size: of &choice.state
 * @probes_all: probe by every open option, not only by the next hop
 * @begin: optional; the entry starts, or starts again, on a shortest path
 * @measured: a probe's delay, or INFINITY if no feedback came within the
 *	period. Without it, there are no probes and the path stays a shortest.
 * @decide: optional; a period has ended
 *
 * The last two may set &choice.next_hop to an open option's neighbour.
 */
struct chooser_policy {
	uint8_t message_type;
	size_t state_size;
	bool probes_all;
	void (*begin)(struct choice *choice);
	void (*measured)(struct choice *choice, struct option *option,
			 double delay_ms);
	void (*decide)(struct choice *choice);
};

/* A protocol's whole state. */
struct chooser {
	struct node *node;
	const struct chooser_settings *settings;
	const struct chooser_policy *policy;
	struct estimates estimates;
	struct table choices;
	struct token_bucket own_probes;
	struct token_bucket others_probes;
	uint16_t ticket;
	struct timer renewal;
};

#define choice_for_each_open(option, choice)                             \
	for ((option) = (choice)->options;                               \
	     (option) < (choice)->options + (choice)->count; (option)++) \
		if ((option)->is_open)

/* chooser.c: a protocol's operations. */
void chooser_configure(const void *values, struct forwarding *forwarding);
void chooser_start(struct chooser *chooser, struct node *node,
		   const void *settings, const struct chooser_policy *policy);
void chooser_stop(void *state);
void chooser_receive(void *state, struct neighbour *from,
		     const struct message *message);
void chooser_no_route(void *state, const struct route_key *key);
void chooser_flow(void *state, const struct flow_report *flow);
void chooser_neighbour_lost(void *state, struct neighbour *neighbour);
void chooser_visit_routes(void *state, route_visitor *visit, void *context);

/* The members of &struct protocol_ops that are the same under every policy. */
#define CHOOSER_OPS                                                     \
	.state_size = sizeof(struct chooser),                           \
	.neighbour_size = sizeof(struct estimate_link),                 \
	.configure = chooser_configure, .stop = chooser_stop,           \
	.receive = chooser_receive, .no_route = chooser_no_route,       \
	.flow = chooser_flow, .neighbour_lost = chooser_neighbour_lost, \
	.visit_routes = chooser_visit_routes

/* choice.c */
/* The first hop of a shortest path, or NULL. Of equals, @preferred is taken. */
struct neighbour *choice_shortest(const struct estimate *estimate,
				  const struct neighbour *preferred);
/* Where this node sends packets for that destination, or would; or NULL. */
struct neighbour *choice_next_hop(const struct chooser *chooser,
				  const struct estimate *estimate);
/* Gives the module the route; false if there is no way. */
bool choice_open(struct chooser *chooser, const struct address *destination);
/* After a change of the offers. */
void choice_follow(struct choice *choice, const struct estimate *estimate);
/* Tells the module, if the hops are others than it has. */
void choice_install(struct choice *choice);

/* probe.c */
void probes_expire(struct choice *choice);
void probes_send(struct choice *choice);
void probe_receive(struct chooser *chooser, const struct message *message);

#endif
