/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The next-hop selector of explore, minhop and greedy, which differ only in
 * their policy. It may pick any neighbour that has a route, feasible or not, so
 * it guards against loops. See Documentation/research/explore.md.
 */
#ifndef PROTOCOLS_RESEARCH_EXPLORE_SELECTOR_H
#define PROTOCOLS_RESEARCH_EXPLORE_SELECTOR_H

#include "protocols/research/common/hop_count/estimate.h"
#include "protocols/research/explore/equations.h"
#include "protocols/research/explore/one_way.h"

enum selector_kind {
	SELECTOR_PROBE = ESTIMATE_KINDS,
	SELECTOR_FEEDBACK,
};

enum selector_tlv {
	SELECTOR_TLV_ARRIVED = ESTIMATE_TLV_END,
};

/* A protocol's settings begin with these. */
struct selector_settings {
	struct estimate_settings estimates;
	unsigned int entry_lifetime_ms;
	unsigned int period_ms;
};

/* clang-format off */
#define SELECTOR_PARAMETERS(period)						\
	PARAMETER("control-period-ms", struct selector_settings, period_ms,	\
		  period, 100, 600000,						\
		  "Tc: the time between decisions for a route in use"),		\
	PARAMETER("entry-lifetime-ms", struct selector_settings,		\
		  entry_lifetime_ms, 30000, 1000, 3600000,			\
		  "how long an unused entry is kept"),				\
	ESTIMATE_PARAMETERS(struct selector_settings)
/* clang-format on */

/**
 * struct selector_entry - the route entry of a destination that is in use
 * @destination: the key
 * @selector: its owner
 * @next_hop: an eligible candidate, or NULL while there is no route
 * @is_direct: @next_hop is the destination, so there is nothing to choose
 * @state: explore's; under the other policies its activity is negative
 * @used_ms: when a packet was last reported
 * @period_start_ms: when the control period began, and its probes were sent
 * @delay: the baseline for the destination's clock
 * @period: due when the next control period begins
 * @installed_count: of @installed
 * @installed: what the module has: @next_hop, and then the backups
 * @candidates: one for each route update
 */
struct selector_entry {
	struct address destination;
	struct selector *selector;
	struct neighbour *next_hop;
	bool is_direct;
	struct explore_state state;
	int64_t used_ms;
	int64_t period_start_ms;
	struct one_way delay;
	struct timer period;
	size_t installed_count;
	struct neighbour *installed[ROUTE_MAX_HOPS];
	struct candidates candidates;
};

/**
 * struct selector_policy - what tells these protocols apart
 * @message_type: its RFC 5444 message type
 * @probes_all: probe through every eligible candidate, not only the next hop
 * @begin: optional; the entry starts, or starts again, on a shortest path
 * @measured: a probe's delay, or INFINITY if no feedback came within the
 *	period. Without it, there are no probes and a shortest path is used.
 * @decide: optional; a period has ended
 *
 * The last two may set the entry's next hop to an eligible candidate.
 */
struct selector_policy {
	uint8_t message_type;
	bool probes_all;
	void (*begin)(struct selector_entry *entry);
	void (*measured)(struct selector_entry *entry,
			 struct candidate *candidate, double delay_ms);
	void (*decide)(struct selector_entry *entry);
};

/* A protocol's whole state. */
struct selector {
	struct estimates estimates;
	struct node *node;
	const struct selector_settings *settings;
	const struct selector_policy *policy;
	struct table entries;
	struct token_bucket own_probes;
	struct token_bucket others_probes;
	uint16_t probe_id;
	struct timer renewal;
};

#define entry_for_each_eligible(candidate, entry)                              \
	for ((candidate) = (entry)->candidates.of;                             \
	     (candidate) < (entry)->candidates.of + (entry)->candidates.count; \
	     (candidate)++)                                                    \
		if ((candidate)->is_eligible)

static inline struct selector *selector_of(struct estimates *estimates)
{
	return container_of(estimates, struct selector, estimates);
}

/* selector.c: a protocol's operations. */
void selector_configure(const void *values, struct forwarding *forwarding);
void selector_start(struct selector *selector, struct node *node,
		    const void *settings, const struct selector_policy *policy);
void selector_stop(void *state);
void selector_receive(void *state, struct neighbour *from,
		      const struct message *message);
void selector_no_route(void *state, const struct route_key *key);
void selector_flow(void *state, const struct flow_report *flow);
void selector_visit_routes(void *state, route_visitor *visit, void *context);

/* The members of &struct protocol_ops that are the same under every policy. */
#define SELECTOR_OPS                                                       \
	.state_size = sizeof(struct selector),                             \
	.neighbour_size = sizeof(struct estimate_link),                    \
	.configure = selector_configure, .stop = selector_stop,            \
	.receive = selector_receive, .no_route = selector_no_route,        \
	.flow = selector_flow, .neighbour_lost = estimates_neighbour_lost, \
	.visit_routes = selector_visit_routes

/* entry.c */
/* Returns the first hop of a shortest path, or NULL. @preferred wins a tie. */
struct neighbour *entry_shortest(const struct estimate *estimate,
				 const struct neighbour *preferred);
/* Returns where this node sends packets for that destination, or NULL. */
struct neighbour *entry_next_hop(struct estimates *estimates,
				 const struct estimate *estimate);
/* Installs the destination's route. Returns false if there is none. */
bool entry_activate(struct selector *selector,
		    const struct address *destination);
/* Brings the entry into line with the destination's route updates. */
void entry_refresh(struct selector_entry *entry,
		   const struct estimate *estimate);
/* Installs the next hops, if they have changed. */
void entry_install(struct selector_entry *entry);

/* probe.c */
void probes_expire(struct selector_entry *entry);
void probes_send(struct selector_entry *entry);
void probe_receive(struct selector *selector, const struct message *message);

#endif
