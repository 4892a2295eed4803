/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the module's model share. */
#ifndef SUPPORT_FORWARDER_INTERNAL_H
#define SUPPORT_FORWARDER_INTERNAL_H

#include "support/forwarder.h"

/* What a full-sized packet takes of a bound in bytes. */
#define PACKET_TRUESIZE 2304

struct forwarder_event {
	STAILQ_ENTRY(forwarder_event) link;
	enum maras_command command;
	/* The neighbour that failed, or the flow's previous hop. */
	struct module_neighbour neighbour;
	struct flow_report flow;
};

static inline bool key_equal(const struct route_key *a,
			     const struct route_key *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

static inline int64_t now_ms(const struct forwarder *forwarder)
{
	return *forwarder->setup.now_ms;
}

static inline bool has(const struct forwarder *forwarder,
		       enum maras_feature feature)
{
	return forwarder->setup.forwarding.features & feature;
}

static inline void tally(struct forwarder *forwarder,
			 enum maras_counter counter)
{
	forwarder->setup.ops->count(forwarder->setup.context, counter);
}

/* forwarder.c */
struct forwarder_event *event_add(struct forwarder *forwarder,
				  enum maras_command command);
uint32_t usable_hops(const struct forwarder_route *route);
struct traffic *forwarder_traffic(struct forwarder *forwarder,
				  const struct data_packet *packet,
				  const struct neighbour_key *neighbour);
void forwarder_forward(struct forwarder *forwarder,
		       const struct data_packet *packet);
void forwarder_notify(struct forwarder *forwarder,
		      const struct forwarder_neighbour *neighbour);

/* duplicate.c */
void digests_init(struct forwarder *forwarder);
/* Both also remember the packet. */
bool is_duplicate(struct forwarder *forwarder, const struct data_packet *packet,
		  bool with_ttl);
bool has_looped(struct forwarder *forwarder, const struct data_packet *packet);

/* flow.c */
void flow_account(struct forwarder *forwarder, const struct neighbour_key *from,
		  const struct data_packet *packet);
bool flow_take_sample(struct forwarder *forwarder,
		      struct forwarder_route *route);
void flow_flush(struct forwarder *forwarder);

/* hold.c */
void hold_add(struct forwarder *forwarder, const struct data_packet *packet,
	      bool is_established);
void hold_release(struct forwarder *forwarder);
void hold_tick(struct forwarder *forwarder);
void hold_destroy(struct forwarder *forwarder);

/* watchdog.c */
void watchdog_start(struct forwarder *forwarder,
		    struct forwarder_neighbour *neighbour);
void watchdog_stop(struct forwarder_neighbour *neighbour);
void watchdog_transmit(struct forwarder *forwarder,
		       struct forwarder_neighbour *to,
		       const struct data_packet *packet);
void watchdog_verdict(struct forwarder *forwarder,
		      struct forwarder_neighbour *neighbour,
		      enum maras_link_state state);
void watchdog_run(struct forwarder *forwarder);

#endif
