/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * MARAS as Asvarujanon, Leibnitz, Wakamiya and Murata published it. Section and
 * equation numbers are the paper's. Documentation/research/maras-paper.md lists
 * our choices where it is silent.
 */
#ifndef PROTOCOLS_RESEARCH_MARAS_PAPER_PAPER_H
#define PROTOCOLS_RESEARCH_MARAS_PAPER_PAPER_H

#include "marasd/core/command.h"
#include "protocols/maras/attractor.h"
#include "protocols/research/common/hop_count/estimate.h"

#define PAPER_MESSAGE_TYPE 225

enum paper_kind {
	PAPER_FEEDBACK = ESTIMATE_KINDS,
	PAPER_TTLS,
};

enum paper_tlv {
	PAPER_TLV_ACTIVITY = ESTIMATE_TLV_END,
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
	unsigned int entry_lifetime_ms;
	bool tx_status;
	struct estimate_settings estimates;
};

struct ttl_set {
	uint8_t bits[32];
};

/* The route entry of one flow at its source or a relay (section 2.4). */
struct paper_entry {
	struct route_key key;
	double activity;
	struct neighbour *previous_hop;
	int64_t used_ms;
	/* The unusual TTLs that a source sent in this interval and the last. */
	struct ttl_set ttls;
	struct ttl_set last_ttls;
	struct candidates vector;
};

/* A flow's state at its destination, which measures activity (section 2.3). */
struct paper_sink {
	struct route_key key;
	double activity;
	struct neighbour *previous_hop;
	int64_t used_ms;
	unsigned int hops;
	unsigned int unanswered;
	struct ttl_set ttls;
	int64_t ttls_ms;
	/* When a packet last arrived over each number of hops. */
	int64_t arrived_ms[ESTIMATE_MAX_HOPS + 1];
};

struct paper {
	struct estimates estimates;
	struct node *node;
	const struct paper_settings *settings;
	struct table entries;
	struct table sinks;
	struct token_bucket feedback;
	struct timer update;
};

/* entry.c */
struct paper_entry *paper_entry_add(struct paper *paper,
				    const struct route_key *key);
void paper_entry_establish(struct paper *paper, struct paper_entry *entry,
			   struct neighbour *next_hop);
size_t paper_entry_hops(struct paper *paper, struct paper_entry *entry,
			struct next_hop *hops);
size_t paper_entry_install(struct paper *paper, struct paper_entry *entry);
void paper_entries_update(struct paper *paper);

/* sink.c */
struct paper_sink *paper_sink_add(struct paper *paper,
				  const struct route_key *key);
void paper_sink_arrival(struct paper *paper, const struct flow_report *flow);
void paper_sinks_update(struct paper *paper);

/* feedback.c */
void paper_feedback_send(struct paper *paper, struct paper_sink *sink,
			 unsigned int packets);
void paper_feedback_receive(struct paper *paper, const struct message *message);

/* ttl.c */
void paper_ttl_sent(struct paper *paper, struct paper_entry *entry,
		    uint8_t ttl);
void paper_ttls_receive(struct paper *paper, const struct message *message);
unsigned int paper_hops_travelled(const struct paper_sink *sink, uint8_t ttl);

/* control.c */
void paper_visit_routes(void *state, route_visitor *visit, void *context);
extern const struct protocol_command paper_commands[];

#endif
