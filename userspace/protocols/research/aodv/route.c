// SPDX-License-Identifier: GPL-2.0-only
/* Keeps the route table and its sequence numbers (sections 6.1 and 6.2). */
#include <sys/param.h>

#include "protocols/research/aodv/aodv.h"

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

size_t aodv_route_hops(const struct aodv_route *route, struct next_hop *hops)
{
	hops[0] = (struct next_hop){ route->next_hop, 1 };
	hops[1] = (struct next_hop){ route->second.next_hop, 1 };
	return route->second.next_hop ? 2 : 1;
}

void aodv_route_install(const struct aodv_route *route)
{
	struct route_key key = { .destination = route->destination };
	struct next_hop hops[2];
	size_t count = aodv_route_hops(route, hops);

	node_set_route(route->aodv->node, &key, hops, count);
}

void aodv_route_extend(struct aodv_route *route, int64_t lifetime_ms)
{
	struct node *node = route->aodv->node;
	int64_t now_ms = node_now_ms(node);

	route->expires_ms = MAX(route->expires_ms, now_ms + lifetime_ms);
	node_reduce_timer(node, &route->timer, route->expires_ms - now_ms);
	/* If the neighbour expired first, that would look like a break. */
	if (route->next_hop)
		node_keep_neighbour(node, route->next_hop,
				    route->expires_ms - now_ms + 1);
	if (route->second.next_hop)
		node_keep_neighbour(node, route->second.next_hop,
				    route->expires_ms - now_ms + 1);
}

void aodv_route_invalidate(struct aodv_route *route)
{
	struct route_key key = { .destination = route->destination };

	node_delete_route(route->aodv->node, &key);
	route->next_hop = NULL;
	route->second.next_hop = NULL;
	route->has_timed_out = false;
	route->sequence += route->is_confirmed;
	route->is_confirmed = false;
	aodv_route_extend(route, aodv_delete_period_ms(route->aodv->settings));
}

bool aodv_route_depends_on(struct aodv_route *route,
			   const struct neighbour *neighbour)
{
	struct aodv_second second = route->second;

	if (!second.next_hop)
		return route->next_hop == neighbour;
	if (route->next_hop == neighbour) {
		route->next_hop = second.next_hop;
		route->hops = second.hops;
		route->affinity = second.affinity;
	} else if (second.next_hop != neighbour) {
		return false;
	}
	route->second.next_hop = NULL;
	aodv_route_install(route);
	return false;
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
		route->has_timed_out =
			!address_is_any(&route->precursors.first);
		route->precursors = (struct aodv_precursors){ 0 };
	} else {
		table_remove(&aodv->routes, route);
	}
}

static struct aodv_route *route_add(struct aodv *aodv,
				    const struct address *destination)
{
	struct aodv_route *route = soft_state_add(aodv->node, &aodv->routes,
						  destination);

	if (!route)
		return NULL;
	route->aodv = aodv;
	route->timer.expire = route_expire;
	return route;
}

static void route_set_hops(struct aodv_route *route, struct neighbour *next_hop,
			   unsigned int hops, struct aodv_second second,
			   int64_t lifetime_ms)
{
	struct neighbour *before = route->next_hop;
	bool has_changed;

	/*
	 * A neighbour that is no further away than this node cannot be sending
	 * through it, so such a second path closes no loop.
	 */
	if (second.next_hop == next_hop || second.hops > hops + 1 || hops == 1)
		second.next_hop = NULL;
	has_changed = before != next_hop ||
		      route->second.next_hop != second.next_hop;
	if (!before)
		route->expires_ms = 0;
	route->next_hop = next_hop;
	route->hops = hops;
	route->second = second;
	aodv_route_extend(route, lifetime_ms);
	if (has_changed)
		aodv_route_install(route);
	if (!before)
		aodv_discovery_succeed(route);
}

static bool update_is_better(const struct aodv_update *update,
			     const struct aodv_route *route)
{
	if (!route->has_sequence ||
	    aodv_is_newer(update->sequence, route->sequence))
		return true;
	if (update->sequence != route->sequence)
		return false;
	return !route->is_confirmed || update->hops < route->hops ||
	       (update->hops == route->hops &&
		(update->next_hop == route->next_hop ||
		 update->affinity > route->affinity));
}

static void route_apply(struct aodv_route *route,
			const struct aodv_update *update, int64_t lifetime_ms)
{
	struct aodv_second second = route->second;

	if (!route->is_confirmed || update->sequence != route->sequence)
		second.next_hop = NULL;
	else if (update->is_for_self && update->next_hop != route->next_hop)
		second = (struct aodv_second){ route->next_hop, route->hops,
					       route->affinity };
	if (update->is_reply && (update->sequence != route->sequence ||
				 update->hops != route->hops))
		route->expires_ms = 0;
	route->sequence = update->sequence;
	route->has_sequence = true;
	route->is_confirmed = true;
	route->affinity = update->affinity;
	route_set_hops(route, update->next_hop, update->hops, second,
		       lifetime_ms);
}

static bool update_is_second_best(const struct aodv_update *update,
				  const struct aodv_route *route)
{
	const struct aodv_second *second = &route->second;

	return update->is_for_self && route->is_confirmed &&
	       update->sequence == route->sequence &&
	       update->next_hop != route->next_hop &&
	       (!second->next_hop || update->hops < second->hops ||
		(update->hops == second->hops &&
		 update->affinity > second->affinity));
}

struct aodv_route *aodv_route_update(struct aodv *aodv,
				     const struct aodv_update *update)
{
	struct aodv_route *route = route_add(aodv, update->destination);
	int64_t lifetime_ms = MIN(update->lifetime_ms,
				  aodv_delete_period_ms(aodv->settings));

	if (!route)
		return NULL;
	if (update_is_better(update, route))
		route_apply(route, update, lifetime_ms);
	else if (update_is_second_best(update, route))
		route_set_hops(route, route->next_hop, route->hops,
			       (struct aodv_second){ update->next_hop,
						     update->hops,
						     update->affinity },
			       0);
	return route->next_hop ? route : NULL;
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
	route_set_hops(route, neighbour, 1, route->second, lifetime_ms);
}

/*
 * Only a route that packets follow, in either direction, is refreshed. Any
 * other could outlast the routes downstream of it, and then close a loop. An
 * invalid route is kept for as long as downstream nodes keep theirs.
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
	if (forward->second.next_hop)
		aodv_link_note_next_hop(aodv, forward->second.next_hop);
	if (!previous)
		return;
	aodv_precursors_add(&forward->precursors, &previous->address);
	forward->relayed_until_ms = aodv_now_ms(aodv) +
				    aodv->settings->active_route_timeout_ms;
	forward->source_hops = reverse ? reverse->hops : 0;
}
