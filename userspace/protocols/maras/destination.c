// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every node knows the way to each destination in use, but only where packets
 * pass is it installed, weighed, watched and repaired.
 */
#include <math.h>
#include <stdlib.h>

#include "protocols/maras/protocol.h"

#define ACTIVE_MS 2500
#define INSTALLED_MS 30000
#define REVIEW_MS 1000
#define UNSETTLED_REVIEW_MS 200
#define SETTLED_ACTIVITY 0.2
#define WATCHED_HOPS 3
/* A way that is this much cheaper is worth a probe, or twice that a search. */
#define WORTHWHILE_SAVING COST_UNIT
#define IMPROVEMENT_PAUSE_MS 5000
/* The module hears of a share only when it has moved by this much. */
#define SHARE_STEP 0.02

void destinations_review_within(struct maras *maras, int64_t delay_ms)
{
	node_reduce_timer(maras->node, &maras->review, delay_ms);
}

struct destination *destination_add(struct maras *maras,
				    const struct address *address)
{
	struct destination *destination = table_find(&maras->destinations,
						     address);

	if (destination)
		return destination;
	destination = table_add(&maras->destinations, address);
	if (!destination) {
		node_count(maras->node, NODE_TABLE_FULL);
		return NULL;
	}
	gradient_init(&destination->gradient);
	destination->told = destination->gradient.own;
	destinations_review_within(maras, REVIEW_MS);
	return destination;
}

bool destination_is_active(const struct maras *maras,
			   const struct destination *destination)
{
	return destination->used_ms &&
	       maras_now_ms(maras) - destination->used_ms < ACTIVE_MS;
}

static uint64_t route_digest(const struct next_hop *hops, size_t count)
{
	struct prng mixer = { 0 };
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += hops[i].weight;
	for (size_t i = 0; i < count; i++) {
		long share = sum > 0 ?
				     lround(hops[i].weight / sum / SHARE_STEP) :
				     0;

		prng_seed(&mixer, mixer.state + (uintptr_t)hops[i].neighbour,
			  share);
	}
	return mixer.state | 1;
}

static void destination_watch(struct maras *maras, const struct next_hop *hops,
			      size_t count)
{
	size_t busiest = 0;

	for (size_t i = 1; i < count; i++)
		if (hops[i].weight > hops[busiest].weight)
			busiest = i;
	for (size_t i = 0; i < count; i++)
		if (i == busiest || i < WATCHED_HOPS)
			link_watch(maras, hops[i].neighbour, i != busiest);
}

static void destination_install(struct maras *maras,
				struct destination *destination)
{
	struct route_key key = { .destination = destination->address };
	struct next_hop hops[ROUTE_MAX_HOPS];
	size_t count = selection_hops(maras, destination, hops);
	uint64_t digest = route_digest(hops, count);

	if (digest != destination->installed)
		node_set_route(maras->node, &key, hops, count);
	destination->installed = digest;
	if (destination_is_active(maras, destination))
		destination_watch(maras, hops, count);
}

static uint32_t offer_cost_if_up(const struct offer *offer)
{
	return offer->label.cost + link_of(offer->neighbour)->cost;
}

/* The cheapest failed candidate, or the cheapest working offer that is barred. */
static const struct offer *destination_best_unused(
	const struct destination *destination, bool failed)
{
	const struct gradient *gradient = &destination->gradient;
	const struct offer *best = NULL;

	for (size_t i = 0; i < gradient->count; i++) {
		const struct offer *offer = &gradient->offers[i];

		if (offer->is_candidate == failed &&
		    link_of(offer->neighbour)->failed == failed &&
		    (failed || offer->label.round == gradient->own.round) &&
		    (!best || offer_cost_if_up(offer) < offer_cost_if_up(best)))
			best = offer;
	}
	return best;
}

/* Returns whether a failed hop still has time to answer. */
static bool destination_repair(struct maras *maras,
			       struct destination *destination)
{
	const struct offer *failed = destination_best_unused(destination, true);
	const struct offer *barred = destination_best_unused(destination,
							     false);
	uint32_t cost = destination->gradient.own.cost;
	int64_t now_ms = maras_now_ms(maras), left_ms;

	if (failed && offer_cost_if_up(failed) + WORTHWHILE_SAVING <= cost)
		link_retry(maras, failed->neighbour);
	if (cost < COST_INFINITE) {
		destination->stranded_ms = 0;
		if (barred && !links_are_crowded(maras) &&
		    offer_cost_if_up(barred) + 2 * WORTHWHILE_SAVING <= cost &&
		    now_ms - destination->asked_ms >= IMPROVEMENT_PAUSE_MS)
			search_begin(maras, destination);
		return false;
	}
	if (!destination->stranded_ms)
		destination->stranded_ms = now_ms;
	left_ms = destination->stranded_ms - now_ms +
		  (failed ? link_patience_ms(maras, failed->neighbour) : 0);
	if (left_ms > 0) {
		destinations_review_within(maras, left_ms);
		return true;
	}
	search_begin(maras, destination);
	return false;
}

static bool destination_has_news(const struct maras *maras,
				 const struct destination *destination)
{
	const struct label *own = &destination->gradient.own,
			   *told = &destination->told;
	uint32_t change = abs((int)own->cost - (int)told->cost);
	int64_t now_ms = maras_now_ms(maras);

	if (!label_is_live(own, now_ms) || !label_is_live(told, now_ms))
		return label_is_live(own, now_ms) !=
		       label_is_live(told, now_ms);
	return own->round != told->round ||
	       (change >= COST_UNIT && change >= told->cost / 8);
}

void destination_update(struct maras *maras, struct destination *destination)
{
	bool is_sought = search_is_open(maras, destination);
	bool is_active = destination_is_active(maras, destination);

	gradient_settle(&destination->gradient, maras->node, &maras->origin,
			link_cost);
	search_review(maras, destination);
	if (is_active)
		selection_step(maras, destination);
	if (destination->used_ms)
		destination_install(maras, destination);

	if (is_active && destination->gradient.own.cost < COST_INFINITE &&
	    destination->activity < SETTLED_ACTIVITY)
		destinations_review_within(maras, UNSETTLED_REVIEW_MS);
	if (!is_active)
		destination->stranded_ms = 0;
	else if (destination_repair(maras, destination))
		return;

	if (!destination_has_news(maras, destination))
		return;
	destination->notice.sent = 0;
	if (is_sought ||
	    (is_active && destination->gradient.own.cost == COST_INFINITE))
		hello_urge(maras, &destination->notice);
	else
		hello_notify(maras, &destination->notice);
}

void destinations_update(struct maras *maras, const struct neighbour *by)
{
	struct destination *destination;

	table_for_each(destination, &maras->destinations)
		if (gradient_offer(&destination->gradient, by))
			destination_update(maras, destination);
}

void destinations_forget(struct maras *maras, const struct neighbour *neighbour)
{
	struct destination *destination;

	table_for_each(destination, &maras->destinations)
		if (gradient_forget(&destination->gradient, neighbour))
			destination_update(maras, destination);
}

static void destination_review(struct maras *maras,
			       struct destination *destination)
{
	struct route_key key = { .destination = destination->address };

	if (destination->used_ms &&
	    maras_now_ms(maras) - destination->used_ms >= INSTALLED_MS) {
		node_delete_route(maras->node, &key);
		destination->used_ms = 0;
		destination->is_source = false;
		destination->installed = 0;
	}
	destination_update(maras, destination);
	if (gradient_is_spent(&destination->gradient) &&
	    !destination->used_ms && !search_is_open(maras, destination)) {
		gradient_free(&destination->gradient);
		table_remove(&maras->destinations, destination);
	}
}

void destinations_review(struct timer *timer)
{
	struct maras *maras = container_of(timer, struct maras, review);
	bool is_full = maras_now_ms(maras) - maras->reviewed_ms >= REVIEW_MS;
	struct destination *destination;
	struct neighbour *neighbour;

	if (is_full) {
		maras->reviewed_ms = maras_now_ms(maras);
		table_for_each(neighbour, node_neighbours(maras->node))
			link_review(maras, neighbour);
	}
	table_for_each(destination, &maras->destinations)
		if (is_full || destination_is_active(maras, destination))
			destination_review(maras, destination);
	if (maras->destinations.count)
		destinations_review_within(maras, maras->reviewed_ms +
							  REVIEW_MS -
							  maras_now_ms(maras));
}
