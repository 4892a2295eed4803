/* SPDX-License-Identifier: GPL-2.0-only */
/* The default protocol. Documentation/internals/maras.md explains it. */
#ifndef MARAS_PROTOCOL_H
#define MARAS_PROTOCOL_H

#include "marasd/core/token_bucket.h"
#include "protocols/maras/attractor.h"
#include "protocols/maras/distance_table.h"

#define MARAS_MESSAGE_TYPE 224
#define MARAS_DESTINATION_LIMIT 16384

/* Echoes and answers, which neighbours can ask for. */
#define UNICASTS_PER_S 500

/* The cost of one transmission. */
#define COST_UNIT 16

enum maras_kind {
	MARAS_HELLO,
	MARAS_PROBE,
	MARAS_ECHO,
	MARAS_ANSWER,
};

enum maras_tlv {
	MARAS_TLV_INTERVAL = 130,
	MARAS_TLV_ALL_LINKS,
};

struct maras_settings {
	struct attractor attractor;
	bool selection;
	double sharpness;
	bool link_quality;
	double failure_cost;
	bool tx_status;
	bool salvage;
	bool drop_duplicates;
	bool pin_tcp;
	bool local_repair;
	unsigned int repair_delay_ms;
	unsigned int probe_interval_ms;
	unsigned int repeats;
	unsigned int hello_min_ms;
	unsigned int hello_active_ms;
	unsigned int hello_idle_ms;
	unsigned int hold_ms;
	unsigned int jitter_ms;
};

/**
 * struct link - what is known of the way to one neighbour
 * @cost: as last worked out by link_review()
 * @history: a bit for each of its last HELLOs, set if it was heard
 * @samples: how many bits of @history count
 * @sequence: of its last HELLO
 * @hello_ms: when that came
 * @interval_ms: the longest that it said it would be silent
 * @out: the share of our HELLOs that it hears, if @knows_out
 * @knows_out: see @out
 * @penalty: extra transmissions that recent failures are counted as
 * @penalty_ms: when @penalty last faded
 * @successes: frames acknowledged since the last failure
 * @failed: not to be used until it is heard again
 * @failed_ms: since when
 * @probes: how many are unanswered
 * @probed_ms: when the last one left
 * @asked_ms: when the first one left that no echo has followed, or 0
 * @echo_ms: about the longest that an echo has taken of late
 */
struct link {
	uint32_t cost;
	uint32_t history;
	unsigned int samples;
	uint16_t sequence;
	int64_t hello_ms;
	uint32_t interval_ms;
	double out;
	bool knows_out;
	double penalty;
	int64_t penalty_ms;
	unsigned int successes;
	bool failed;
	int64_t failed_ms;
	unsigned int probes;
	int64_t probed_ms;
	int64_t asked_ms;
	int64_t echo_ms;
};

/* Something to be put in a HELLO at @due_ms, and again with growing pauses. */
struct notice {
	int64_t due_ms;
	unsigned int sent;
	bool is_repeat;
	/* Packets wait for it. */
	bool is_urgent;
};

/* Someone needs a route of at least this round; round 0 means any. */
struct want {
	uint32_t round;
	uint8_t hop_limit;
	int64_t until_ms;
	struct notice notice;
};

/**
 * struct destination - a node that someone in the mesh sends to
 * @address: the key
 * @gradient: the neighbours that are closer to it
 * @told: the label in our last HELLO
 * @notice: of a label that differs from @told
 * @want: the search that is under way, if any
 * @used_ms: when a packet for it last passed here, or 0
 * @is_source: some of those packets were this node's own
 * @stranded_ms: since when such packets have had no way on, or 0
 * @asked_ms: when this node last began a search
 * @activity: how good the present weights are, from 0 to 1
 * @stepped_ms: when they last moved
 * @installed: a digest of the module's route, or 0 if it has none
 */
struct destination {
	struct address address;
	struct gradient gradient;
	struct label told;
	struct notice notice;
	struct want want;
	int64_t used_ms;
	bool is_source;
	int64_t stranded_ms;
	int64_t asked_ms;
	double activity;
	int64_t stepped_ms;
	uint64_t installed;
};

struct maras {
	struct node *node;
	const struct maras_settings *settings;
	struct table destinations;
	struct timer review;
	int64_t reviewed_ms;

	/* This node as a destination. */
	struct origin origin;
	struct notice origin_notice;
	bool round_is_asked;
	uint32_t asked_round;

	struct timer hello;
	uint16_t hello_sequence;
	unsigned int hello_interval_ms;
	int64_t periodic_ms;
	int64_t hello_sent_ms;
	/* Until when HELLOs are paid for: those not urgent, and those that are. */
	int64_t paid_ms[2];
	int64_t links_told_ms;
	size_t rotation;

	/* Links that failed and were soon heard again; it fades. */
	double false_alarms;
	int64_t false_alarm_ms;

	struct token_bucket searches;
	struct token_bucket unicasts;
};

static inline struct link *link_of(const struct neighbour *neighbour)
{
	return (struct link *)neighbour->state;
}

static inline int64_t maras_now_ms(const struct maras *maras)
{
	return node_now_ms(maras->node);
}

/* link.c: the cost of each link, and whether it works. */
extern const struct message_layout link_layout;
bool link_hear_hello(struct maras *maras, struct neighbour *from,
		     const struct message *message);
bool link_hear(struct maras *maras, struct neighbour *from);
void link_hear_probe(struct maras *maras, struct neighbour *from);
void link_hear_echo(struct maras *maras, struct neighbour *from);
bool tx_status(struct maras *maras, struct neighbour *neighbour,
	       unsigned int acknowledged, unsigned int failed);
void link_review(struct maras *maras, struct neighbour *neighbour);
bool links_are_crowded(const struct maras *maras);
int64_t link_patience_ms(const struct maras *maras,
			 const struct neighbour *neighbour);
void link_retry(struct maras *maras, struct neighbour *neighbour);
void link_watch(struct maras *maras, struct neighbour *neighbour,
		bool is_spare);
bool link_is_weak(const struct maras *maras, const struct neighbour *neighbour);
uint32_t link_cost(const struct neighbour *neighbour);
void link_quality(const struct maras *maras, const struct neighbour *neighbour,
		  double *in, double *out);
struct message_row link_to_row(const struct maras *maras,
			       const struct neighbour *neighbour);

/* destination.c: from offers to the module's route. */
struct destination *destination_add(struct maras *maras,
				    const struct address *address);
bool destination_is_active(const struct maras *maras,
			   const struct destination *destination);
void destination_update(struct maras *maras, struct destination *destination);
void destinations_update(struct maras *maras, const struct neighbour *by);
void destinations_forget(struct maras *maras,
			 const struct neighbour *neighbour);
void destinations_review(struct timer *timer);
void destinations_review_within(struct maras *maras, int64_t delay_ms);

/* selection.c: the weights. */
size_t selection_hops(const struct maras *maras,
		      const struct destination *destination,
		      struct next_hop *hops);
void selection_step(struct maras *maras, struct destination *destination);

/* search.c: finding and repairing routes. */
extern const struct message_layout want_layout;
void search_begin(struct maras *maras, struct destination *destination);
void search_hear(struct maras *maras, struct neighbour *from,
		 const struct message_row *row);
void search_review(struct maras *maras, struct destination *destination);
bool search_is_open(const struct maras *maras,
		    const struct destination *destination);
struct message_row search_to_row(const struct maras *maras,
				 const struct destination *destination);

/* hello.c: what is said, and when. */
void hello_start(struct maras *maras);
void hello_notify(struct maras *maras, struct notice *notice);
void hello_urge(struct maras *maras, struct notice *notice);
void hello_quicken(struct maras *maras);
void hello_ask_round(struct maras *maras, uint32_t least);

#endif
