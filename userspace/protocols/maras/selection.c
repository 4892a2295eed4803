// SPDX-License-Identifier: GPL-2.0-only
/*
 * Attractor selection among the candidates that cost about as little as the
 * best. Activity falls with the transmissions that the present weights waste,
 * so a poor choice melts into noise, and the first good one freezes.
 */
#include <math.h>

#include "protocols/maras/protocol.h"

#define STEP_MS 10
#define STEPS_MAX 20
/* Dearer than the best by more than this, a candidate is only a spare. */
#define CONTENDER_SLACK COST_UNIT
/* Activity scales the whole drift: at 0, a poor choice would never melt. */
#define ACTIVITY_LEAST 0.1

/* The candidates, cheapest first, and failed ones last. */
struct ranking {
	struct offer *offers[GRADIENT_MAX_OFFERS];
	size_t count;
	size_t contenders;
};

static void ranking_make(struct ranking *ranking,
			 const struct gradient *gradient)
{
	struct offer **offers = ranking->offers;

	ranking->count = 0;
	ranking->contenders = 0;
	for (size_t i = 0; i < gradient->count; i++) {
		struct offer *offer = &gradient->offers[i];
		size_t place = ranking->count;

		if (!offer->is_candidate)
			continue;
		for (;
		     place && offers[place - 1]->total_cost > offer->total_cost;
		     place--)
			offers[place] = offers[place - 1];
		offers[place] = offer;
		ranking->count++;
	}
	if (ranking->count > ROUTE_MAX_HOPS)
		ranking->count = ROUTE_MAX_HOPS;
	for (size_t i = 0; i < ranking->count; i++)
		if (offers[i]->total_cost < COST_INFINITE &&
		    offers[i]->total_cost <=
			    offers[0]->total_cost + CONTENDER_SLACK)
			ranking->contenders++;
}

static double selection_activity(const struct ranking *ranking,
				 const double *values, double sharpness)
{
	double sum = 0, waste = 0;

	for (size_t i = 0; i < ranking->contenders; i++) {
		sum += values[i];
		waste += values[i] * (ranking->offers[i]->total_cost -
				      ranking->offers[0]->total_cost);
	}
	if (sum <= 0)
		return ACTIVITY_LEAST;
	return fmax(ACTIVITY_LEAST, exp(-sharpness * waste / sum / COST_UNIT));
}

void selection_step(struct maras *maras, struct destination *destination)
{
	const struct maras_settings *settings = maras->settings;
	int64_t steps = (maras_now_ms(maras) - destination->stepped_ms) /
			STEP_MS;
	double values[ROUTE_MAX_HOPS] = { 0 };
	struct ranking ranking;

	if (!steps)
		return;
	destination->stepped_ms = maras_now_ms(maras);
	ranking_make(&ranking, &destination->gradient);
	if (!settings->selection || !ranking.contenders) {
		destination->activity = ranking.contenders ? 1 : 0;
		return;
	}
	for (size_t i = 0; i < ranking.contenders; i++)
		values[i] = ranking.offers[i]->value;
	for (int64_t step = 0; step < steps && step < STEPS_MAX; step++) {
		destination->activity = selection_activity(&ranking, values,
							   settings->sharpness);
		attractor_step(&settings->attractor, destination->activity, 1,
			       values, ranking.contenders,
			       node_prng(maras->node));
	}
	for (size_t i = 0; i < ranking.count; i++)
		ranking.offers[i]->value = values[i];
}

size_t selection_hops(const struct maras *maras,
		      const struct destination *destination,
		      struct next_hop *hops)
{
	struct ranking ranking;
	size_t count = 0;
	double sum = 0;

	ranking_make(&ranking, &destination->gradient);
	for (size_t i = 0; i < ranking.count; i++) {
		const struct offer *offer = ranking.offers[i];

		/* The module passes over only what it saw fail itself. */
		if (link_of(offer->neighbour)->failed &&
		    !(offer->neighbour->tx_status == TX_STATUS_RELIABLE &&
		      maras->settings->salvage))
			continue;
		hops[count].neighbour = offer->neighbour;
		hops[count].weight = i < ranking.contenders ? offer->value : 0;
		sum += hops[count++].weight;
	}
	if (ranking.contenders && sum <= 0)
		hops[0].weight = 1;
	return count;
}
