// SPDX-License-Identifier: GPL-2.0-only
/* This node's own searches: sections 6.3, 6.4 and, for repairs, 6.12. */
#include <sys/param.h>

#include "protocols/research/aodv/aodv.h"

/* How far a search has come. */
struct ring {
	unsigned int ttl;
	unsigned int retries;
};

struct search {
	struct route_key key; /* found by its destination alone */
	struct aodv *aodv;
	struct ring ring;
	unsigned int requests; /* that were sent */
	bool is_sent; /* else the ring's request waits for the rate limit */
	unsigned int repaired_hops; /* 0 unless this is a repair */
	struct timer timer;
};

static unsigned int ring_ttl(const struct aodv_settings *settings,
			     unsigned int ttl)
{
	if (ttl > settings->ttl_threshold)
		return settings->net_diameter;
	return MIN(ttl, settings->net_diameter);
}

static int64_t ring_wait_ms(const struct aodv_settings *settings,
			    const struct ring *ring)
{
	if (ring->ttl < settings->net_diameter)
		return aodv_ring_traversal_ms(settings, ring->ttl);
	return aodv_net_traversal_ms(settings) << ring->retries;
}

/* False if that was the last. */
static bool ring_widen(const struct aodv_settings *settings, struct ring *ring)
{
	if (ring->ttl == settings->net_diameter)
		return ring->retries++ < settings->request_retries;
	ring->ttl = ring_ttl(settings, ring->ttl + settings->ttl_increment);
	return true;
}

int64_t aodv_search_longest_ms(const struct aodv_settings *settings)
{
	struct ring ring = { ring_ttl(settings, settings->ttl_start), 0 };
	int64_t total_ms = 0;

	do
		total_ms += ring_wait_ms(settings, &ring);
	while (ring_widen(settings, &ring));
	return total_ms;
}

static void search_broadcast(struct search *search)
{
	struct aodv *aodv = search->aodv;
	struct aodv_route *old = aodv_route_find(aodv,
						 &search->key.destination);
	bool is_known = old && old->has_sequence;
	bool is_repair = search->repaired_hops;
	struct aodv_request request = {
		.gratuitous = aodv->settings->gratuitous_replies,
		.destination_only = aodv->settings->destination_only,
		.unknown_sequence = !is_known,
		.id = ++aodv->request_id,
		.destination = search->key.destination,
		.destination_sequence = is_known ? old->sequence : 0,
		.originator = *node_address(aodv->node),
		.originator_sequence = ++aodv->sequence,
	};

	if (aodv->guide) {
		/* What was learnt of old paths must not hide a new one. */
		request.guidance.is_open = is_repair || search->requests;
		/* Older routes on their way could make two paths meet. */
		request.wants_new_sequence = !is_repair;
		request.destination_only &= !is_repair;
	}
	search->requests++;
	aodv_request_send(aodv, &(struct address){ 0 }, &request,
			  search->ring.ttl);
	if (old)
		aodv_route_extend(old,
				  2 * aodv_net_traversal_ms(aodv->settings));
}

static void search_ask(struct search *search)
{
	struct aodv *aodv = search->aodv;
	int64_t wait_ms = aodv_link_ration(aodv, &aodv->request_rate,
					   aodv->settings->requests_per_s);

	search->is_sent = !wait_ms;
	if (search->is_sent) {
		search_broadcast(search);
		wait_ms = ring_wait_ms(aodv->settings, &search->ring);
	}
	node_start_timer(aodv->node, &search->timer, wait_ms);
}

static void search_end(struct search *search)
{
	timer_stop(&search->timer);
	table_remove(&search->aodv->searches, search);
}

/* Packets that wait for a failed repair go on to raise no_route again. */
static void search_fail(struct search *search)
{
	struct aodv *aodv = search->aodv;
	struct aodv_route *route = aodv_route_find(aodv,
						   &search->key.destination);

	if (!search->repaired_hops)
		node_reject(aodv->node, &search->key);
	else if (route)
		aodv_error_after_repair(route);
	search_end(search);
}

static void search_expire(struct timer *timer)
{
	struct search *search = container_of(timer, struct search, timer);

	if (search->repaired_hops ||
	    (search->is_sent &&
	     !ring_widen(search->aodv->settings, &search->ring)))
		search_fail(search);
	else
		search_ask(search);
}

static struct search *search_add(struct aodv *aodv, const struct route_key *key,
				 unsigned int ttl, unsigned int repaired_hops)
{
	struct search *search = table_add(&aodv->searches, &key->destination);

	if (!search) {
		node_count(aodv->node, NODE_TABLE_FULL);
		return NULL;
	}
	node_count(aodv->node, NODE_ROUTE_DISCOVERIES);
	*search = (struct search){
		.key = *key,
		.aodv = aodv,
		.ring.ttl = ttl,
		.repaired_hops = repaired_hops,
		.timer.expire = search_expire,
	};
	search_ask(search);
	return search;
}

void aodv_search_start(struct aodv *aodv, const struct route_key *key)
{
	const struct aodv_settings *settings = aodv->settings;
	struct aodv_route *old = aodv_route_find(aodv, &key->destination);
	unsigned int ttl = old ? old->hops + settings->ttl_increment :
				 settings->ttl_start;

	if (table_find(&aodv->searches, &key->destination))
		return;
	if (!search_add(aodv, key, ring_ttl(settings, ttl), 0))
		node_reject(aodv->node, key);
}

static bool search_repair(struct aodv_route *route)
{
	struct aodv *aodv = route->aodv;
	const struct aodv_settings *settings = aodv->settings;
	struct route_key key = { .destination = route->destination };
	unsigned int max_repair_ttl = settings->net_diameter * 3 / 10;
	unsigned int ttl = MAX(route->hops, route->source_hops / 2) +
			   settings->local_add_ttl;

	return settings->local_repair && route->hops <= max_repair_ttl &&
	       search_add(aodv, &key, MIN(ttl, settings->net_diameter),
			  route->hops);
}

bool aodv_search_repair(struct aodv_route *route)
{
	return aodv_now_ms(route->aodv) < route->relayed_until_ms &&
	       search_repair(route);
}

bool aodv_search_revive(struct aodv *aodv, const struct address *destination)
{
	struct aodv_route *route = aodv_route_find(aodv, destination);

	if (!route || !route->has_lapsed ||
	    table_find(&aodv->searches, destination))
		return false;
	route->has_lapsed = false;
	return search_repair(route);
}

bool aodv_search_is_repairing(const struct aodv *aodv,
			      const struct address *destination)
{
	const struct search *search = table_find(&aodv->searches, destination);

	return search && search->repaired_hops;
}

void aodv_search_succeed(struct aodv_route *route)
{
	struct search *search = table_find(&route->aodv->searches,
					   &route->destination);

	if (!search)
		return;
	if (search->repaired_hops && route->hops > search->repaired_hops)
		aodv_error_after_repair(route);
	search_end(search);
}

void aodv_search_init(struct aodv *aodv)
{
	table_init(&aodv->searches, sizeof(struct address),
		   sizeof(struct search), AODV_SEARCH_LIMIT);
	/* Others may still remember the requests from before a restart. */
	aodv->request_id = prng_next(node_prng(aodv->node));
}
