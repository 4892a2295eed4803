/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * MARAS as Asvarujanon, Leibnitz, Wakamiya and Murata published it.
 * Documentation/maras-paper.md lists our choices where they are silent.
 */
#ifndef MARAS_PAPER_H
#define MARAS_PAPER_H

#include "core/budget.h"
#include "core/message.h"
#include "protocols/shared/attractor.h"
#include "protocols/shared/gradient.h"

#define PAPER_MESSAGE_TYPE 225
#define PAPER_MAX_HOPS 64
#define PAPER_TABLE_LIMIT 4096

enum paper_kind {
	PAPER_HELLO,
	PAPER_REQUEST,
	PAPER_REPLY,
	PAPER_FEEDBACK,
	PAPER_TTLS,
};

enum paper_tlv {
	PAPER_TLV_VALIDITY = 130,
	PAPER_TLV_SOURCE,
	PAPER_TLV_DESTINATION,
	PAPER_TLV_ROUND,
	PAPER_TLV_ACTIVITY,
	PAPER_TLV_TTLS,
};

struct paper_settings {
	struct attractor attractor;
	unsigned int window_ms;
	double activity_fall;
	double initial_value;
	double decay;
	unsigned int update_interval_ms;
	unsigned int feedback_packets;
	unsigned int hello_interval_ms;
	unsigned int hello_loss;
	unsigned int request_interval_ms;
	unsigned int hold_ms;
	unsigned int entry_lifetime_ms;
	unsigned int jitter_ms;
};

struct ttl_set {
	uint8_t bits[32];
};

/* Section 2.7.3: the core keeps a silent neighbour longer than AODV's rule. */
struct paper_neighbour {
	struct paper *paper;
	struct neighbour *neighbour;
	uint32_t validity_ms;
	struct timer silence;
};

/* The hop estimates for one destination, which all its entries share. */
struct paper_estimate {
	struct address destination;
	struct gradient gradient;
	int64_t requested_ms;
};

struct paper_value {
	struct neighbour *neighbour;
	double value;
};

/* Section 2.4: the entry of one source and destination, short of the latter. */
struct paper_entry {
	struct route_key key;
	double activity;
	struct neighbour *previous_hop;
	int64_t used_ms;
	/* At the source: unusual TTLs that were sent in this interval. */
	struct ttl_set ttls;
	struct ttl_set ttls_told;
	size_t count;
	struct paper_value values[GRADIENT_MAX_OFFERS];
};

/* Section 2.3: the same at the destination, where activity is measured. */
struct paper_sink {
	struct route_key key;
	double activity;
	struct neighbour *previous_hop;
	int64_t used_ms;
	unsigned int hops;
	unsigned int unanswered;
	struct ttl_set ttls;
	int64_t ttls_ms;
	/* The window: when a packet last arrived over each number of hops. */
	int64_t arrived_ms[PAPER_MAX_HOPS + 1];
};

struct paper {
	struct node *node;
	const struct paper_settings *settings;
	struct origin origin;
	struct table estimates;
	struct table entries;
	struct table sinks;
	struct table requests;
	struct budget own_requests;
	struct budget relayed_requests;
	struct budget feedback;
	uint16_t request_id;
	struct timer hello;
	struct timer update;
};

static inline struct paper_neighbour *paper_neighbour(
	struct neighbour *neighbour)
{
	return (struct paper_neighbour *)neighbour->state;
}

/* flow_message.c: messages about one source and destination. */
void paper_begin(struct paper *paper, struct message_writer *writer,
		 const struct message_header *header,
		 const struct route_key *key);
bool paper_read_key(struct paper *paper, const struct message *message,
		    struct route_key *key);

/* estimate.c: HELLOs and the candidates that they give. */
struct paper_estimate *paper_estimate_add(struct paper *paper,
					  const struct address *destination);
void paper_estimate_hear(struct paper *paper, struct paper_estimate *estimate,
			 struct neighbour *from, const struct label *label);
void paper_estimates_forget(struct paper *paper, struct neighbour *neighbour);
void paper_neighbour_heard(struct paper *paper, struct neighbour *neighbour);
void paper_hello_send(struct timer *timer);
void paper_hello_receive(struct paper *paper, struct neighbour *from,
			 const struct message *message);

/* discovery.c: section 2.6. */
void paper_requests_init(struct paper *paper);
void paper_requests_forget(struct paper *paper, struct neighbour *neighbour);
void paper_request_send(struct paper *paper, const struct address *destination);
void paper_request_receive(struct paper *paper, struct neighbour *from,
			   const struct message *message);
void paper_reply_receive(struct paper *paper, struct neighbour *from,
			 const struct message *message);

/* entry.c: sections 2.4, 2.5 and 2.7.2. */
struct paper_entry *paper_entry_add(struct paper *paper,
				    const struct route_key *key);
void paper_entry_establish(struct paper *paper, struct paper_entry *entry,
			   struct neighbour *next_hop);
size_t paper_entry_hops(struct paper *paper, struct paper_entry *entry,
			struct next_hop *hops);
size_t paper_entry_install(struct paper *paper, struct paper_entry *entry);
void paper_entries_forget(struct paper *paper, struct neighbour *neighbour);
void paper_entries_update(struct paper *paper);

/* feedback.c: sections 2.3, 2.7.1 and 3.3. */
struct paper_sink *paper_sink_add(struct paper *paper,
				  const struct route_key *key);
void paper_sink_arrival(struct paper *paper, const struct flow_report *flow);
void paper_sinks_update(struct paper *paper);
void paper_feedback_receive(struct paper *paper, const struct message *message);

/* ttl.c: hops travelled, from TTLs. */
void paper_ttl_sent(struct paper *paper, struct paper_entry *entry,
		    uint8_t ttl);
void paper_ttls_receive(struct paper *paper, const struct message *message);
unsigned int paper_hops_travelled(const struct paper_sink *sink, uint8_t ttl);

#endif
