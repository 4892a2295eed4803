// SPDX-License-Identifier: GPL-2.0-only
/* Which neighbour a destination's packets go to, and its route in the module. */
#include <math.h>

#include "protocols/maras/protocol.h"

#define MONITORED_HOPS 3
#define TRIAL_PACKETS 24
#define TRIAL_MAX_MS 8000
/* The module's route is replaced only when a share has moved by this much. */
#define SHARE_STEP 0.02

/* The cheapest working link to the destination itself, or NULL. */
static struct neighbour *destination_as_neighbour(
	const struct maras *maras, const struct destination *destination)
{
	struct neighbour *neighbour, *best = NULL;
	const struct channel *channel;

	table_for_each(channel, node_channels(maras->node)) {
		neighbour = node_find_neighbour_on(
			maras->node, &destination->address, channel->ifindex);
		if (neighbour && link_of(neighbour)->samples &&
		    !link_of(neighbour)->failed &&
		    (!best || link_of(neighbour)->cost < link_of(best)->cost))
			best = neighbour;
	}
	return best;
}

/* A neighbour needs no route update, since the last hop cannot be part of a loop. */
struct neighbour *destination_next_hop(const struct maras *maras,
				       const struct destination *destination)
{
	const struct dv_table *dv = &destination->dv;
	const struct route_update *best = dv_find(dv, dv->preferred);

	if (update_is_usable(best))
		return best->neighbour;
	best = NULL;
	for (size_t i = 0; i < dv->count; i++)
		if (update_is_usable(&dv->updates[i]) &&
		    (!best || dv->updates[i].total_cost < best->total_cost))
			best = &dv->updates[i];
	if (best)
		return best->neighbour;
	return destination->used_ms ?
		       destination_as_neighbour(maras, destination) :
		       NULL;
}

/* A hop that is infeasible now may not be once that neighbour sends through here. */
struct neighbour *destination_onward_hop(const struct maras *maras,
					 const struct destination *destination,
					 const struct neighbour *from)
{
	struct neighbour *next = destination_next_hop(maras, destination);
	const struct dv_table *dv = &destination->dv;
	const struct route_update *best = NULL;

	if (!next || !address_equal(&next->address, &from->address))
		return next;
	for (size_t i = 0; i < dv->count; i++) {
		const struct route_update *update = &dv->updates[i];

		if (!address_equal(&update->neighbour->address,
				   &from->address) &&
		    update->total_cost < COST_INFINITE &&
		    (!best || update->total_cost < best->total_cost))
			best = update;
	}
	return best ? best->neighbour : NULL;
}

static uint64_t route_digest(const struct next_hop *hops, size_t count,
			     bool is_trial)
{
	struct prng mixer = { is_trial };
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
	return count ? mixer.state | 1 : 0;
}

static void destination_review_trial(struct maras *maras,
				     struct destination *destination)
{
	struct trial *trial = &destination->trial;
	const struct hop *hop;

	if (!trial->by)
		return;
	hop = hop_find(maras, &destination->address, trial->by);
	if (!hop || hop->counted.sent - trial->sent_before >= TRIAL_PACKETS ||
	    maras_now_ms(maras) - trial->started_ms >= TRIAL_MAX_MS ||
	    !update_is_usable(dv_find(&destination->dv, trial->by)) ||
	    trial->by == destination_next_hop(maras, destination))
		trial->by = NULL;
}

void destination_install(struct maras *maras, struct destination *destination)
{
	struct route_key key = { .destination = destination->address };
	struct next_hop hops[ROUTE_MAX_HOPS];
	struct copies copies;
	uint64_t digest;
	size_t count;

	destination_review_trial(maras, destination);
	count = selection_hops(maras, destination, hops);
	digest = route_digest(hops, count, destination->trial.by);
	/* On trial, packets of every class take both of the first two hops. */
	memset(&copies, 2, sizeof(copies));
	if (digest != destination->installed)
		node_set_replicated_route(maras->node, &key, hops, count,
					  destination->trial.by ? &copies :
								  NULL);
	destination->installed = digest;
	if (!destination_is_active(maras, destination))
		return;
	feedback_start(maras);
	if (count && link_was_fast(hops[0].neighbour))
		route_request_solicit(maras, destination);
	for (size_t i = 0; i < count && i < MONITORED_HOPS; i++) {
		link_monitor(maras, hops[i].neighbour, i);
		if (link_was_fast(hops[0].neighbour))
			rate_refresh_backup(maras, hops[i].neighbour);
	}
}
