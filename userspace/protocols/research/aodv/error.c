// SPDX-License-Identifier: GPL-2.0-only
/* Invalidates broken routes and sends route errors (sections 6.11 and 6.12). */
#include "protocols/research/aodv/aodv.h"

/* A route error that is being built, and the precursors that need it. */
struct rerr {
	struct aodv *aodv;
	struct aodv_precursors recipients;
	struct aodv_message message;
};

static struct rerr rerr_new(struct aodv *aodv, bool no_delete)
{
	return (struct rerr){
		aodv, .message = { AODV_ERROR, .error.no_delete = no_delete }
	};
}

/* If the rate limit drops the error, the next data packet causes another. */
static void rerr_send(struct rerr *rerr)
{
	struct aodv *aodv = rerr->aodv;
	const struct neighbour *to = NULL;

	if (!rerr->message.error.count)
		return;
	if (!rerr->recipients.several)
		to = node_find_neighbour(aodv->node, &rerr->recipients.first);
	if (!aodv_link_rate_limit(aodv, &aodv->error_rate,
				  aodv->settings->errors_per_s))
		aodv_link_send(aodv, to, &rerr->message, 1);
	*rerr = rerr_new(aodv, rerr->message.error.no_delete);
}

static void rerr_add(struct rerr *rerr, struct aodv_route *route)
{
	struct aodv_error *error = &rerr->message.error;

	if (address_is_any(&route->precursors.first))
		return;
	aodv_precursors_add(&rerr->recipients, &route->precursors.first);
	rerr->recipients.several |= route->precursors.several;
	error->unreachable[error->count++] = (struct aodv_unreachable){
		route->destination, route->sequence
	};
	if (!error->no_delete)
		route->precursors = (struct aodv_precursors){ 0 };
	if (AODV_ERROR_LENGTH(error->count + 1, aodv_family(rerr->aodv)) >
	    DATAGRAM_MAX_LENGTH)
		rerr_send(rerr);
}

void aodv_error_break_link(struct aodv *aodv, struct neighbour *neighbour)
{
	struct rerr rerr = rerr_new(aodv, false);
	struct aodv_route *route;

	table_for_each(route, &aodv->routes) {
		if (!aodv_route_depends_on(route, neighbour))
			continue;
		aodv_route_invalidate(route);
		if (!aodv_discovery_repair(route))
			rerr_add(&rerr, route);
	}
	rerr_send(&rerr);
}

/* The packet's sender is not a known precursor, so the error is broadcast. */
void aodv_error_no_route(struct aodv *aodv, const struct address *destination)
{
	struct aodv_route *route = aodv_route_find(aodv, destination);
	struct rerr rerr = rerr_new(aodv, false);
	struct aodv_error *error = &rerr.message.error;

	if (route)
		aodv_route_extend(route, aodv_delete_period_ms(aodv->settings));
	rerr.recipients.several = true;
	error->unreachable[error->count++] = (struct aodv_unreachable){
		*destination, route ? route->sequence : 0
	};
	rerr_send(&rerr);
}

void aodv_error_after_repair(struct aodv_route *route)
{
	struct rerr rerr = rerr_new(route->aodv, route->next_hop != NULL);

	rerr_add(&rerr, route);
	rerr_send(&rerr);
}

/* Finds that node among the route's next hops, on any interface. */
static struct neighbour *route_hop_to(const struct aodv_route *route,
				      const struct neighbour *node)
{
	struct next_hop hops[2];

	for (size_t i = aodv_route_hops(route, hops); i--;)
		if (address_equal(&hops[i].neighbour->address, &node->address))
			return hops[i].neighbour;
	return NULL;
}

void aodv_error_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_error *error)
{
	struct rerr rerr = rerr_new(aodv, error->no_delete);

	for (size_t i = 0; i < error->count; i++) {
		const struct aodv_unreachable *lost = &error->unreachable[i];
		struct aodv_route *route =
			aodv_route_find_valid(aodv, &lost->destination);
		struct neighbour *by = route ? route_hop_to(route, from) : NULL;

		if (!by)
			continue;
		if (!error->no_delete) {
			if (!aodv_route_depends_on(route, by))
				continue;
			aodv_route_invalidate(route);
			/* A node that knows no sequence number also sends 0. */
			if (lost->sequence &&
			    aodv_is_newer(lost->sequence, route->sequence))
				route->sequence = lost->sequence;
		}
		rerr_add(&rerr, route);
	}
	rerr_send(&rerr);
}
