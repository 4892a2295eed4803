/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Which neighbours are closer to a destination, learnt without an oracle and
 * never in a loop.
 *
 * The destination issues numbered rounds. A node's rank is the least cost that
 * it has had in its round; a later round, or the same round and a lower rank,
 * is closer. Each node keeps as its bound the closest that it has been, and
 * uses only neighbours that said they were closer. Bounds then fall strictly
 * along every edge, so there is no cycle, whatever messages are lost or late.
 *
 * Two things lose a bound. It expires, but only after every offer of its round
 * has. And a node restarts, after which it uses only rounds issued since. Both
 * go by a round's age, which offers carry, and so assume that a round spends
 * less than GRADIENT_TRANSIT_MS in transit along any one path.
 */
#ifndef PROTOCOLS_MARAS_DISTANCE_TABLE_H
#define PROTOCOLS_MARAS_DISTANCE_TABLE_H

#include "marasd/core/protocol.h"

#define COST_INFINITE 0xffff
#define ROUND_LIFETIME_MS 60000
/* A destination in use issues a round this often. */
#define ROUND_RENEWAL_MS 20000
#define GRADIENT_TRANSIT_MS 1000
#define GRADIENT_MAX_OFFERS 32

/* A message TLV: the sender has just started, and its old offers are void. */
#define GRADIENT_TLV_STARTED 129

struct label {
	uint32_t round;
	uint32_t cost;
	uint32_t rank;
	/* When the round was issued, by this node's clock. */
	int64_t issued_ms;
};

struct offer {
	struct neighbour *neighbour;
	struct label label;
	/* By way of this neighbour; set by gradient_settle(). */
	uint32_t total_cost;
	/* Whether packets may go to it; likewise. */
	bool is_candidate;
	/* The neighbour sends its packets to this node, if the protocol tells. */
	bool leads_back;
	/* Its state in attractor selection, for a protocol with one per offer. */
	double value;
};

/**
 * struct gradient - one node's knowledge of the way to one destination
 * @own: what this node offers; its cost is COST_INFINITE if it has no way
 * @bound: the best @own so far, if @has_bound
 * @has_bound: see @bound
 * @has_floor: see @floor
 * @floor: rounds before this one serve only if nothing else does
 * @offers: the latest from each neighbour
 * @count: of @offers
 */
struct gradient {
	struct label own;
	struct label bound;
	bool has_bound;
	bool has_floor;
	uint32_t floor;
	struct offer *offers;
	size_t count;
};

/* This node as a destination. */
struct origin {
	struct label label;
	int64_t started_ms;
	bool has_issued;
};

/* The cost of a link, or COST_INFINITE if it is not to be used now. */
typedef uint32_t gradient_link_cost(const struct neighbour *neighbour);

/* Without a rank the cost stands for it, and a rise can end an edge. */
extern const struct message_layout label_layout;
extern const struct message_layout ranked_label_layout;
/* In place of a rank, it has the sender's next hop. */
extern const struct message_layout routed_label_layout;
#define LABEL_COLUMN_NEXT_HOP 3

static inline bool round_is_after(uint32_t a, uint32_t b)
{
	return a != b && a - b <= INT32_MAX;
}

struct message_row label_to_row(const struct label *label,
				const struct address *destination,
				int64_t now_ms);
struct label label_from_row(const struct message_row *row, int64_t now_ms);
bool label_is_live(const struct label *label, int64_t now_ms);

void origin_init(struct origin *origin, const struct node *node);
/* Issues a round that is later than the last, and no earlier than @least. */
void origin_issue(struct origin *origin, uint32_t least, int64_t now_ms);
/* A neighbour offers a way to this very node. */
void origin_hear(const struct origin *origin, struct node *node,
		 const struct label *label);
bool origin_is_live(const struct origin *origin, int64_t now_ms);
/* Whether a destination in use should issue another round by now. */
bool origin_is_due(const struct origin *origin, int64_t now_ms);
bool origin_has_just_started(const struct origin *origin, int64_t now_ms);

void gradient_init(struct gradient *gradient);
void gradient_free(struct gradient *gradient);
/* Keeps the offer, or with a label that is not live drops the last one. */
void gradient_hear(struct gradient *gradient, struct neighbour *neighbour,
		   const struct label *label, int64_t now_ms);
/* Returns whether the neighbour had made an offer. */
bool gradient_forget(struct gradient *gradient,
		     const struct neighbour *neighbour);
struct offer *gradient_offer(const struct gradient *gradient,
			     const struct neighbour *neighbour);
/* Whether the label and the node's own seem to come from two destinations. */
bool gradient_shows_twins(const struct gradient *gradient,
			  const struct label *label, int64_t now_ms);
void gradient_raise_floor(struct gradient *gradient, uint32_t round);
/*
 * Finds the own label and the candidates, after any change and at least once a
 * second. Install the candidates before telling anyone of the label.
 */
void gradient_settle(struct gradient *gradient, const struct node *node,
		     const struct origin *origin,
		     gradient_link_cost *link_cost);
/* The first round that this node could surely use; false if any would do. */
bool gradient_round_needed(const struct gradient *gradient,
			   const struct origin *origin, uint32_t *round);
/* Whether nothing is left that must be remembered. */
bool gradient_is_spent(const struct gradient *gradient);

#endif
