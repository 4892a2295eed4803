// SPDX-License-Identifier: GPL-2.0-only
/* The route table and the rules of its sequence numbers: sections 6.1, 6.2. */
#include <sys/param.h>

#include "protocols/aodv/aodv.h"

struct aodv_route *aodv_route_find(const struct aodv *aodv,
				   const struct address *destination)
{
	return table_find(&aodv->routes, destination);
}

struct aodv_route *aodv_route_find_valid(const struct aodv *aodv,
					 const struct address *destination)
{
	struct aodv_route *route = aodv_route_find(aodv, destination);

	return route && route->next_hop ? route : NULL;
}

void aodv_precursors_add(struct aodv_precursors *precursors,
			 const struct address *address)
{
	if (address_is_any(&precursors->first))
		precursors->first = *address;
	else if (!address_equal(&precursors->first, address))
		precursors->several = true;
}

void aodv_route_install(const struct aodv_route *route)
{
	struct route_key key = { .destination = route->destination };
	struct next_hop hop = { route->next_hop, 1 };

	node_set_route(route->aodv->node, &key, &hop, 1);
}

void aodv_route_extend(struct aodv_route *route, int64_t lifetime_ms)
{
	struct node *node = route->aodv->node;
	int64_t now_ms = node_now_ms(node);

	route->expires_ms = MAX(route->expires_ms, now_ms + lifetime_ms);
	node_hasten_timer(node, &route->timer, route->expires_ms - now_ms);
	/* The route must end first, or its expiry would pass for a break. */
	if (route->next_hop)
		node_keep_neighbour(node, route->next_hop,
				    route->expires_ms - now_ms + 1);
}

void aodv_route_invalidate(struct aodv_route *route)
{
	struct route_key key = { .destination = route->destination };

	node_delete_route(route->aodv->node, &key);
	route->next_hop = NULL;
	route->sequence += route->is_confirmed;
	route->is_confirmed = false;
	aodv_route_extend(route, aodv_delete_period_ms(route->aodv->settings));
}

static void route_expire(struct timer *timer)
{
	struct aodv_route *route = container_of(timer, struct aodv_route,
						timer);
	struct aodv *aodv = route->aodv;
	int64_t left_ms = route->expires_ms - aodv_now_ms(aodv);

	if (left_ms > 0) {
		node_start_timer(aodv->node, timer, left_ms);
	} else if (route->next_hop) {
		aodv_route_invalidate(route);
		route->precursors = (struct aodv_precursors){ 0 };
	} else {
		table_remove(&aodv->routes, route);
	}
}

static struct aodv_route *route_add(struct aodv *aodv,
				    const struct address *destination)
{
	struct aodv_route *route = table_add(&aodv->routes, destination);

	if (!route) {
		node_count(aodv->node, NODE_TABLE_FULL);
		return NULL;
	}
	route->aodv = aodv;
	route->timer.expire = route_expire;
	return route;
}

static void route_point(struct aodv_route *route, struct neighbour *next_hop,
			unsigned int hops, int64_t lifetime_ms)
{
	struct neighbour *before = route->next_hop;

	if (!before)
		route->expires_ms = 0;
	route->next_hop = next_hop;
	route->hops = hops;
	aodv_route_extend(route, lifetime_ms);
	if (before != next_hop)
		aodv_route_install(route);
	if (!before)
		aodv_search_succeed(route);
}

static bool offer_is_taken(const struct aodv_offer *offer,
			   const struct aodv_route *route)
{
	if (!route->has_sequence ||
	    aodv_is_newer(offer->sequence, route->sequence))
		return true;
	if (offer->sequence != route->sequence)
		return false;
	return !route->is_confirmed || offer->hops < route->hops ||
	       (offer->hops == route->hops &&
		offer->next_hop == route->next_hop);
}

struct aodv_route *aodv_route_offer(struct aodv *aodv,
				    const struct aodv_offer *offer)
{
	struct aodv_route *route = route_add(aodv, offer->destination);
	int64_t lifetime_ms = MIN(offer->lifetime_ms,
				  aodv_delete_period_ms(aodv->settings));

	if (route && offer_is_taken(offer, route)) {
		if (offer->is_reply && (offer->sequence != route->sequence ||
					offer->hops != route->hops))
			route->expires_ms = 0;
		route->sequence = offer->sequence;
		route->has_sequence = true;
		route->is_confirmed = true;
		route_point(route, offer->next_hop, offer->hops, lifetime_ms);
	}
	return route && route->next_hop ? route : NULL;
}

void aodv_route_to_neighbour(struct aodv *aodv, struct neighbour *neighbour,
			     int64_t lifetime_ms)
{
	struct aodv_route *route = route_add(aodv, &neighbour->address);

	if (!route)
		return;
	/* A neighbour that is heard on two interfaces stays on the first. */
	if (route->next_hop && route->hops == 1 && route->next_hop != neighbour)
		return;
	route_point(route, neighbour, 1, lifetime_ms);
}

/*
 * Only a route that the packets follow, in one direction or the other, lives
 * on. Any other could outlast the routes beyond it, and then close a loop. An
 * invalid one is remembered for as long as nodes further on keep theirs.
 */
static struct aodv_route *route_refresh(struct aodv *aodv,
					const struct address *destination,
					const struct neighbour *by)
{
	struct aodv_route *route = aodv_route_find(aodv, destination);

	if (route && !route->next_hop)
		aodv_route_extend(route, aodv_delete_period_ms(aodv->settings));
	if (!route || route->next_hop != by)
		return NULL;
	aodv_route_extend(route, aodv->settings->active_route_timeout_ms);
	return route;
}

void aodv_route_note_flow(struct aodv *aodv, const struct flow_report *flow)
{
	struct aodv_route *forward =
		aodv_route_find_valid(aodv, &flow->key.destination);
	struct neighbour *previous = flow->previous_hop;
	struct aodv_route *reverse = NULL;

	if (previous) {
		reverse = route_refresh(aodv, &flow->key.source, previous);
		route_refresh(aodv, &previous->address, previous);
	}
	if (!forward)
		return;
	aodv_route_extend(forward, aodv->settings->active_route_timeout_ms);
	route_refresh(aodv, &forward->next_hop->address, forward->next_hop);
	aodv_link_note_next_hop(aodv, forward->next_hop);
	if (!previous)
		return;
	aodv_precursors_add(&forward->precursors, &previous->address);
	forward->relayed_until_ms = aodv_now_ms(aodv) +
				    aodv->settings->active_route_timeout_ms;
	forward->source_hops = reverse ? reverse->hops : 0;
}
