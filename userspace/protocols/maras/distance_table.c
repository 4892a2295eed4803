// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/maras/distance_table.h"

#include <stdlib.h>

/* Rounds are numbered from the wall clock, in these units; see origin_init(). */
#define ROUND_TICK_MS 32
/* For error in the ages of two rounds that are compared. */
#define TWIN_MARGIN_ROUNDS 8
/* How long a better path may lag behind the newest round, and still be kept. */
#define ROUND_GRACE_MS 5000
/* Covers the transit of our last offer, and the second between settlings. */
#define BOUND_MARGIN_MS 5000

enum {
	COLUMN_ROUND,
	COLUMN_COST,
	COLUMN_AGE,
	COLUMN_RANK
};

const struct message_layout label_layout = {
	3,
	{ [COLUMN_ROUND] = { 128, 4 },
	  [COLUMN_COST] = { 129, 2 },
	  [COLUMN_AGE] = { 130, 2 } },
};

const struct message_layout ranked_label_layout = {
	4,
	{ [COLUMN_ROUND] = { 128, 4 },
	  [COLUMN_COST] = { 129, 2 },
	  [COLUMN_AGE] = { 130, 2 },
	  [COLUMN_RANK] = { 135, 2 } },
};

const struct message_layout routed_label_layout = {
	4,
	{ [COLUMN_ROUND] = { 128, 4 },
	  [COLUMN_COST] = { 129, 2 },
	  [COLUMN_AGE] = { 130, 2 },
	  [LABEL_COLUMN_NEXT_HOP] = { 136, 4 } },
};

struct message_row label_to_row(const struct label *label,
				const struct address *destination,
				int64_t now_ms)
{
	struct message_row row = { .address = *destination };
	int64_t age_ms = now_ms - label->issued_ms;

	row.values[COLUMN_ROUND] = label->round;
	row.values[COLUMN_COST] = label->cost;
	row.values[COLUMN_AGE] = age_ms < UINT16_MAX ? age_ms : UINT16_MAX;
	row.values[COLUMN_RANK] = label->rank;
	return row;
}

struct label label_from_row(const struct message_row *row, int64_t now_ms)
{
	uint32_t cost = row->values[COLUMN_COST];
	uint32_t rank = row->values[COLUMN_RANK];

	return (struct label){
		.round = row->values[COLUMN_ROUND],
		.cost = cost,
		.rank = rank && rank < cost ? rank : cost,
		.issued_ms = now_ms - row->values[COLUMN_AGE],
	};
}

bool label_is_live(const struct label *label, int64_t now_ms)
{
	return label->cost < COST_INFINITE &&
	       now_ms - label->issued_ms < ROUND_LIFETIME_MS;
}

/* Negative if @a is the closer. */
static int label_compare(const struct label *a, const struct label *b)
{
	if (a->round != b->round)
		return round_is_after(a->round, b->round) ? -1 : 1;
	return (int)a->rank - (int)b->rank;
}

/*
 * With a working clock, a restarted node's rounds follow its old ones. Without
 * one they catch up when it is asked for a later round.
 */
void origin_init(struct origin *origin, const struct node *node)
{
	*origin = (struct origin){
		.label.round = node_start_stamp_ms(node) / ROUND_TICK_MS,
		.started_ms = node_now_ms(node),
	};
}

void origin_issue(struct origin *origin, uint32_t least, int64_t now_ms)
{
	origin->label.round++;
	if (round_is_after(least, origin->label.round))
		origin->label.round = least;
	origin->label.issued_ms = now_ms;
	origin->has_issued = true;
}

void origin_hear(const struct origin *origin, struct node *node,
		 const struct label *label)
{
	if (label_is_live(label, node_now_ms(node)) &&
	    (!origin->has_issued ||
	     round_is_after(label->round, origin->label.round)))
		node_suspect_conflict(node, node_address(node));
}

bool origin_is_live(const struct origin *origin, int64_t now_ms)
{
	return origin->has_issued && label_is_live(&origin->label, now_ms);
}

bool origin_is_due(const struct origin *origin, int64_t now_ms)
{
	return !origin->has_issued ||
	       now_ms - origin->label.issued_ms >= ROUND_RENEWAL_MS;
}

bool origin_has_just_started(const struct origin *origin, int64_t now_ms)
{
	return now_ms - origin->started_ms < GRADIENT_TRANSIT_MS;
}

void gradient_init(struct gradient *gradient)
{
	*gradient = (struct gradient){ .own.cost = COST_INFINITE };
}

void gradient_free(struct gradient *gradient)
{
	free(gradient->offers);
}

struct offer *gradient_offer(const struct gradient *gradient,
			     const struct neighbour *neighbour)
{
	for (size_t i = 0; i < gradient->count; i++)
		if (gradient->offers[i].neighbour == neighbour)
			return &gradient->offers[i];
	return NULL;
}

bool gradient_forget(struct gradient *gradient,
		     const struct neighbour *neighbour)
{
	struct offer *offer = gradient_offer(gradient, neighbour);

	if (offer)
		*offer = gradient->offers[--gradient->count];
	return offer;
}

/* A new place, or else that of the worst offer if @label is better. */
static struct offer *gradient_make_room(struct gradient *gradient,
					const struct label *label)
{
	struct offer *offers = gradient->offers, *worst = offers;

	if (gradient->count < GRADIENT_MAX_OFFERS) {
		offers = realloc(offers,
				 (gradient->count + 1) * sizeof(*offers));
		if (!offers)
			return NULL;
		gradient->offers = offers;
		return &offers[gradient->count++];
	}
	for (size_t i = 1; i < gradient->count; i++)
		if (label_compare(&offers[i].label, &worst->label) > 0)
			worst = &offers[i];
	return label_compare(label, &worst->label) < 0 ? worst : NULL;
}

void gradient_hear(struct gradient *gradient, struct neighbour *neighbour,
		   const struct label *label, int64_t now_ms)
{
	struct offer *offer = gradient_offer(gradient, neighbour);

	if (!label_is_live(label, now_ms)) {
		gradient_forget(gradient, neighbour);
		return;
	}
	if (!offer) {
		offer = gradient_make_room(gradient, label);
		if (!offer)
			return;
		*offer = (struct offer){ .neighbour = neighbour };
	}
	offer->label = *label;
}

/* One node's rounds rise no faster than the clock. */
bool gradient_shows_twins(const struct gradient *gradient,
			  const struct label *label, int64_t now_ms)
{
	const struct label *early = &gradient->own, *late = label;
	int64_t apart_ms;

	if (!label_is_live(early, now_ms) || !label_is_live(late, now_ms))
		return false;
	if (round_is_after(early->round, late->round)) {
		late = early;
		early = label;
	}
	apart_ms = late->issued_ms - early->issued_ms;
	if (apart_ms < 0)
		apart_ms = 0;
	return late->round - early->round >
	       apart_ms / ROUND_TICK_MS + TWIN_MARGIN_ROUNDS;
}

void gradient_raise_floor(struct gradient *gradient, uint32_t round)
{
	if (!gradient->has_floor || round_is_after(round, gradient->floor))
		gradient->floor = round;
	gradient->has_floor = true;
}

static bool offer_predates_start(const struct offer *offer,
				 const struct origin *origin)
{
	return origin_has_just_started(origin, offer->label.issued_ms);
}

/* Addresses break ties, so of two equal neighbours one can use the other. */
static bool offer_is_feasible(const struct offer *offer,
			      const struct gradient *gradient,
			      const struct node *node)
{
	int order;

	if (!gradient->has_bound)
		return true;
	order = label_compare(&offer->label, &gradient->bound);
	if (!order)
		order = address_compare(&offer->neighbour->address,
					node_address(node));
	return order < 0;
}

static bool offer_is_preferred(const struct offer *offer,
			       const struct offer *best,
			       const struct gradient *gradient)
{
	if (gradient->has_floor) {
		bool low = round_is_after(gradient->floor, offer->label.round);

		if (low != round_is_after(gradient->floor, best->label.round))
			return !low;
	}
	if (offer->total_cost != best->total_cost)
		return offer->total_cost < best->total_cost;
	return round_is_after(offer->label.round, best->label.round);
}

static void gradient_expire(struct gradient *gradient, int64_t now_ms)
{
	for (size_t i = gradient->count; i--;) {
		const struct offer *offer = &gradient->offers[i];

		if (!label_is_live(&offer->label, now_ms))
			gradient_forget(gradient, offer->neighbour);
		else if (now_ms - offer->label.issued_ms >= ROUND_GRACE_MS)
			gradient_raise_floor(gradient, offer->label.round);
	}
	if (now_ms - gradient->bound.issued_ms >=
	    ROUND_LIFETIME_MS + BOUND_MARGIN_MS)
		gradient->has_bound = false;
}

static void gradient_adopt(struct gradient *gradient, const struct offer *best)
{
	int64_t latest_ms = best->label.issued_ms;

	gradient->own = best->label;
	gradient->own.cost = best->total_cost;
	gradient->own.rank = best->total_cost;
	if (gradient->has_bound && gradient->bound.issued_ms > latest_ms)
		latest_ms = gradient->bound.issued_ms;
	if (!gradient->has_bound ||
	    label_compare(&gradient->own, &gradient->bound) < 0)
		gradient->bound = gradient->own;
	gradient->bound.issued_ms = latest_ms;
	gradient->has_bound = true;
	gradient->own.rank = gradient->bound.rank;
}

void gradient_settle(struct gradient *gradient, const struct node *node,
		     const struct origin *origin, gradient_link_cost *link_cost)
{
	const struct offer *best = NULL;

	gradient_expire(gradient, node_now_ms(node));
	for (size_t i = 0; i < gradient->count; i++) {
		struct offer *offer = &gradient->offers[i];

		offer->total_cost = offer->label.cost +
				    link_cost(offer->neighbour);
		offer->is_candidate = !offer_predates_start(offer, origin) &&
				      offer_is_feasible(offer, gradient, node);
		if (offer->is_candidate && offer->total_cost < COST_INFINITE &&
		    (!best || offer_is_preferred(offer, best, gradient)))
			best = offer;
	}
	if (!best) {
		gradient->own.cost = COST_INFINITE;
		return;
	}
	gradient_adopt(gradient, best);
	for (size_t i = 0; i < gradient->count; i++)
		if (!offer_is_feasible(&gradient->offers[i], gradient, node))
			gradient->offers[i].is_candidate = false;
}

bool gradient_round_needed(const struct gradient *gradient,
			   const struct origin *origin, uint32_t *round)
{
	bool needed = gradient->has_bound;

	*round = gradient->bound.round + 1;
	for (size_t i = 0; i < gradient->count; i++) {
		const struct offer *offer = &gradient->offers[i];

		if (offer_predates_start(offer, origin) &&
		    (!needed || !round_is_after(*round, offer->label.round))) {
			*round = offer->label.round + 1;
			needed = true;
		}
	}
	return needed;
}

bool gradient_is_spent(const struct gradient *gradient)
{
	return !gradient->count && !gradient->has_bound;
}
