// SPDX-License-Identifier: GPL-2.0-only
/* Processes and forwards route requests (sections 6.5 and 6.6). */
#include "protocols/research/aodv/aodv.h"

/* The rest is reserved, so that routes in use can be repaired in a flood. */
#define SEEN_UNRESERVED (AODV_SEEN_LIMIT * 3 / 4)
/*
 * In eorp, a destination answers this many further copies of a request, and up
 * to the limit if each is better than the last.
 */
#define COPIES_ANSWERED 2
#define COPIES_ANSWERED_LIMIT 8

struct seen_key {
	struct address originator;
	uint32_t id;
};

/* A request in the duplicate cache. Its timer forwards it, then removes it. */
struct seen {
	struct seen_key key;
	struct aodv *aodv;
	struct aodv_request request;
	struct aodv_reverse_hops reverse_hops;
	uint8_t answers;
	uint8_t ttl; /* above 0 while it waits to be forwarded */
	struct timer timer;
};

static void seen_keep(struct seen *seen)
{
	node_start_timer(seen->aodv->node, &seen->timer,
			 2 * aodv_net_traversal_ms(seen->aodv->settings));
}

/*
 * Section 6.13 keeps a restarted node silent, since it could be given a route
 * that still leads through itself. We ask for a new sequence number instead,
 * which no such route can have.
 */
void aodv_request_send(struct aodv *aodv, const struct address *from,
		       const struct aodv_request *request, uint8_t ttl)
{
	struct aodv_message message = { .type = AODV_REQUEST,
					.request = *request };

	if (aodv_now_ms(aodv) < aodv->restarting_until_ms) {
		message.request.destination_only = true;
		message.request.wants_new_sequence = true;
	}
	message.request.extension.id = request->id;
	if (aodv->hooks)
		aodv->hooks->before_send(aodv, from, &message.request);
	aodv_link_send(aodv, NULL, &message, ttl);
}

static void seen_expire(struct timer *timer)
{
	struct seen *seen = container_of(timer, struct seen, timer);

	if (!seen->ttl) {
		table_remove(&seen->aodv->seen, seen);
		return;
	}
	aodv_request_send(seen->aodv, &seen->reverse_hops.chosen,
			  &seen->request, seen->ttl);
	seen->ttl = 0;
	seen_keep(seen);
}

static bool destination_is_in_use(const struct aodv *aodv,
				  const struct address *destination)
{
	const struct aodv_route *route = aodv_route_find(aodv, destination);

	return node_is_self(aodv->node, destination) ||
	       (route && route->relayed_until_ms);
}

/* Returns NULL if the duplicate cache has no room. */
static struct seen *seen_add(struct aodv *aodv, const struct neighbour *from,
			     const struct aodv_request *request)
{
	struct seen_key key = { request->originator, request->id };
	struct seen *seen = NULL;

	if (aodv->seen.count < SEEN_UNRESERVED ||
	    destination_is_in_use(aodv, &request->destination))
		seen = table_add(&aodv->seen, &key);
	if (!seen) {
		node_count(aodv->node, NODE_TABLE_FULL);
		return NULL;
	}
	seen->aodv = aodv;
	seen->request = *request;
	seen->reverse_hops.chosen = from->address;
	seen->timer.expire = seen_expire;
	seen_keep(seen);
	return seen;
}

static void seen_schedule(struct seen *seen, uint8_t ttl)
{
	struct aodv *aodv = seen->aodv;
	struct aodv_request *request = &seen->request;
	const struct aodv_route *known = aodv_route_find(aodv,
							 &request->destination);

	if (known && known->has_sequence &&
	    (request->unknown_sequence ||
	     aodv_is_newer(known->sequence, request->destination_sequence))) {
		request->destination_sequence = known->sequence;
		request->unknown_sequence = false;
	}
	request->hops++;
	seen->ttl = ttl;
	node_start_timer(aodv->node, &seen->timer,
			 prng_below(node_prng(aodv->node),
				    aodv->settings->jitter_ms + 1));
}

static struct aodv_route *request_update_reverse(
	struct aodv *aodv, struct neighbour *from,
	const struct aodv_request *request)
{
	const struct aodv_settings *settings = aodv->settings;
	struct aodv_update update = {
		.destination = &request->originator,
		.next_hop = from,
		.hops = request->hops + 1,
		.sequence = request->originator_sequence,
		.affinity = request->extension.affinity,
	};

	update.lifetime_ms = 2 * aodv_net_traversal_ms(settings) -
			     2LL * update.hops * settings->node_traversal_ms;
	return aodv_route_update(aodv, &update);
}

/* Finds the route with which an intermediate node may reply (section 6.6). */
static struct aodv_route *request_fresh_route(
	const struct aodv *aodv, const struct neighbour *from,
	const struct aodv_request *request)
{
	struct aodv_route *route = aodv_route_find_valid(aodv,
							 &request->destination);

	if (request->destination_only || !route || !route->is_confirmed ||
	    address_equal(&route->next_hop->address, &from->address))
		return NULL;
	if (!request->unknown_sequence &&
	    aodv_is_newer(request->destination_sequence, route->sequence))
		return NULL;
	return route;
}

struct aodv_reverse_hops *aodv_request_reverse_hops(
	const struct aodv *aodv, const struct aodv_reply *reply)
{
	struct seen_key key = { reply->originator, reply->extension.id };
	struct seen *seen = table_find(&aodv->seen, &key);

	if (!seen || !reply->extension.is_present ||
	    !address_equal(&seen->request.destination, &reply->destination))
		return NULL;
	return &seen->reverse_hops;
}

/* Takes a copy whose hop count is no higher than the buffered request's. */
static void seen_take_copy(struct seen *seen, struct neighbour *from,
			   const struct aodv_request *copy)
{
	struct aodv_reverse_hop other = { from->address,
					  copy->extension.affinity };
	struct aodv_request *held = &seen->request;

	if (seen->ttl && copy->extension.affinity > held->extension.affinity) {
		other = (struct aodv_reverse_hop){ seen->reverse_hops.chosen,
						   held->extension.affinity };
		seen->reverse_hops.chosen = from->address;
		held->hops = copy->hops + 1;
		held->extension = copy->extension;
		request_update_reverse(seen->aodv, from, copy);
	}
	aodv_disjoint_add_backup(&seen->reverse_hops, &other.neighbour,
				 other.affinity);
}

/* A local repair asks for no new sequence number, and needs no second path. */
static bool seen_answers_copy(struct seen *seen,
			      const struct aodv_request *copy)
{
	struct aodv_request *first = &seen->request;
	bool is_best = copy->extension.affinity > first->extension.affinity;

	if (!copy->wants_new_sequence || copy->hops > first->hops + 1 ||
	    seen->answers >=
		    (is_best ? COPIES_ANSWERED_LIMIT : COPIES_ANSWERED))
		return false;
	if (is_best)
		first->extension = copy->extension;
	seen->answers++;
	return true;
}

static void request_receive_copy(struct seen *seen, struct neighbour *from,
				 const struct aodv_request *copy)
{
	struct aodv *aodv = seen->aodv;
	const struct aodv_request *held = &seen->request;
	struct aodv_route *reverse = aodv_route_find_valid(aodv,
							   &held->originator);

	if (!aodv->hooks || !reverse ||
	    !address_equal(&copy->destination, &held->destination))
		return;
	if (!node_is_self(aodv->node, &held->destination)) {
		/* The buffered request already counts the hop to this node. */
		if (copy->hops < held->hops)
			seen_take_copy(seen, from, copy);
	} else if (seen_answers_copy(seen, copy)) {
		aodv_reply_as_destination(reverse, from, copy);
	}
}

static void request_receive_new(struct aodv *aodv, struct neighbour *from,
				const struct aodv_request *request, uint8_t ttl)
{
	bool is_for_self = node_is_self(aodv->node, &request->destination);
	struct aodv_route *forward = request_fresh_route(aodv, from, request);
	struct aodv_route *reverse;
	struct seen *seen;

	if (aodv->hooks && !is_for_self && !forward &&
	    !aodv->hooks->should_forward(aodv, &from->address, request))
		return;
	seen = seen_add(aodv, from, request);
	reverse = seen ? request_update_reverse(aodv, from, request) : NULL;
	if (!reverse)
		return;
	if (is_for_self && request->wants_new_sequence)
		aodv->sequence++;
	if (is_for_self)
		aodv_reply_as_destination(reverse, reverse->next_hop, request);
	else if (forward)
		aodv_reply_as_relay(forward, reverse, request);
	else if (ttl > 1)
		seen_schedule(seen, ttl - 1);
}

void aodv_request_receive(struct aodv *aodv, struct neighbour *from,
			  const struct aodv_request *request, uint8_t ttl)
{
	bool is_for_self = node_is_self(aodv->node, &request->destination);
	bool is_own = node_is_self(aodv->node, &request->originator);
	struct seen_key key = { request->originator, request->id };
	struct seen *seen;

	/* This is also how a restarted node recovers its sequence number. */
	if (is_for_self && !request->unknown_sequence &&
	    aodv_is_newer(request->destination_sequence, aodv->sequence))
		aodv->sequence = request->destination_sequence;
	if (aodv_is_silent(aodv) || aodv_link_is_blacklisted(aodv, from))
		return;
	aodv_route_to_neighbour(aodv, from,
				aodv->settings->active_route_timeout_ms);
	if (is_own && aodv->request_id - request->id > AODV_SEEN_LIMIT)
		node_suspect_conflict(aodv->node, &request->originator);
	if (is_own || request->hops >= aodv->settings->net_diameter)
		return;
	seen = table_find(&aodv->seen, &key);
	if (seen)
		request_receive_copy(seen, from, request);
	else
		request_receive_new(aodv, from, request, ttl);
}

void aodv_request_init(struct aodv *aodv)
{
	table_init(&aodv->seen, sizeof(struct seen_key), sizeof(struct seen),
		   AODV_SEEN_LIMIT);
}
