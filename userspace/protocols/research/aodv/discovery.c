// SPDX-License-Identifier: GPL-2.0-only
/*
 * Originates route requests, in an expanding ring search (sections 6.3 and 6.4)
 * or a local repair (section 6.12).
 */
#include <sys/param.h>

#include "protocols/research/aodv/aodv.h"

/* How far an expanding ring search has come. */
struct ring {
	unsigned int ttl;
	unsigned int retries;
};

struct discovery {
	struct route_key key; /* the table's key is the destination alone */
	struct aodv *aodv;
	struct ring ring;
	unsigned int requests; /* how many have been sent */
	bool is_sent; /* false while the request waits for the rate limit */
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

/* RING_TRAVERSAL_TIME, or NET_TRAVERSAL_TIME with exponential backoff. */
static int64_t ring_wait_ms(const struct aodv_settings *settings,
			    const struct ring *ring)
{
	if (ring->ttl < settings->net_diameter)
		return 2LL * settings->node_traversal_ms *
		       (ring->ttl + settings->timeout_buffer);
	return aodv_net_traversal_ms(settings) << ring->retries;
}

/* Returns false if that was the last try. */
static bool ring_widen(const struct aodv_settings *settings, struct ring *ring)
{
	if (ring->ttl == settings->net_diameter)
		return ring->retries++ < settings->request_retries;
	ring->ttl = ring_ttl(settings, ring->ttl + settings->ttl_increment);
	return true;
}

int64_t aodv_discovery_longest_ms(const struct aodv_settings *settings)
{
	struct ring ring = { ring_ttl(settings, settings->ttl_start), 0 };
	int64_t total_ms = 0;

	do
		total_ms += ring_wait_ms(settings, &ring);
	while (ring_widen(settings, &ring));
	return total_ms;
}

static void discovery_broadcast(struct discovery *discovery)
{
	struct aodv *aodv = discovery->aodv;
	struct aodv_route *old = aodv_route_find(aodv,
						 &discovery->key.destination);
	bool is_known = old && old->has_sequence;
	bool is_repair = discovery->repaired_hops;
	struct aodv_request request = {
		.gratuitous = aodv->settings->gratuitous_replies,
		.destination_only = aodv->settings->destination_only,
		.unknown_sequence = !is_known,
		.id = ++aodv->request_id,
		.destination = discovery->key.destination,
		.destination_sequence = is_known ? old->sequence : 0,
		.originator = *node_address(aodv->node),
		.originator_sequence = ++aodv->sequence,
	};

	if (aodv->hooks) {
		/* The history of old paths must not hide a new one. */
		request.extension.is_forced = is_repair || discovery->requests;
		/* Older routes could make the two paths meet. */
		request.wants_new_sequence = !is_repair;
		request.destination_only &= !is_repair;
	}
	discovery->requests++;
	aodv_request_send(aodv, &(struct address){ 0 }, &request,
			  discovery->ring.ttl);
	if (old)
		aodv_route_extend(old,
				  2 * aodv_net_traversal_ms(aodv->settings));
}

static void discovery_try(struct discovery *discovery)
{
	struct aodv *aodv = discovery->aodv;
	int64_t wait_ms = aodv_link_rate_limit(aodv, &aodv->request_rate,
					       aodv->settings->requests_per_s);

	discovery->is_sent = !wait_ms;
	if (discovery->is_sent) {
		discovery_broadcast(discovery);
		wait_ms = ring_wait_ms(aodv->settings, &discovery->ring);
	}
	node_start_timer(aodv->node, &discovery->timer, wait_ms);
}

static void discovery_end(struct discovery *discovery)
{
	timer_stop(&discovery->timer);
	table_remove(&discovery->aodv->discoveries, discovery);
}

/* Packets that waited for a failed repair raise no_route again. */
static void discovery_fail(struct discovery *discovery)
{
	struct aodv *aodv = discovery->aodv;
	struct aodv_route *route = aodv_route_find(aodv,
						   &discovery->key.destination);

	if (!discovery->repaired_hops)
		node_reject(aodv->node, &discovery->key);
	else if (route)
		aodv_error_after_repair(route);
	discovery_end(discovery);
}

static void discovery_expire(struct timer *timer)
{
	struct discovery *discovery = container_of(timer, struct discovery,
						   timer);

	if (discovery->repaired_hops ||
	    (discovery->is_sent &&
	     !ring_widen(discovery->aodv->settings, &discovery->ring)))
		discovery_fail(discovery);
	else
		discovery_try(discovery);
}

static struct discovery *discovery_add(struct aodv *aodv,
				       const struct route_key *key,
				       unsigned int ttl,
				       unsigned int repaired_hops)
{
	struct discovery *discovery = soft_state_add(
		aodv->node, &aodv->discoveries, &key->destination);

	if (!discovery)
		return NULL;
	node_count(aodv->node, NODE_ROUTE_DISCOVERIES);
	*discovery = (struct discovery){
		.key = *key,
		.aodv = aodv,
		.ring.ttl = ttl,
		.repaired_hops = repaired_hops,
		.timer.expire = discovery_expire,
	};
	discovery_try(discovery);
	return discovery;
}

void aodv_discovery_start(struct aodv *aodv, const struct route_key *key)
{
	const struct aodv_settings *settings = aodv->settings;
	struct aodv_route *old = aodv_route_find(aodv, &key->destination);
	unsigned int ttl = old ? old->hops + settings->ttl_increment :
				 settings->ttl_start;

	if (table_find(&aodv->discoveries, &key->destination))
		return;
	if (!discovery_add(aodv, key, ring_ttl(settings, ttl), 0))
		node_reject(aodv->node, key);
}

static bool discovery_repair(struct aodv_route *route)
{
	struct aodv *aodv = route->aodv;
	const struct aodv_settings *settings = aodv->settings;
	struct route_key key = { .destination = route->destination };
	unsigned int max_repair_ttl = settings->net_diameter * 3 / 10;
	unsigned int ttl = MAX(route->hops, route->source_hops / 2) +
			   settings->local_add_ttl;

	return settings->local_repair && route->hops <= max_repair_ttl &&
	       discovery_add(aodv, &key, MIN(ttl, settings->net_diameter),
			     route->hops);
}

bool aodv_discovery_repair(struct aodv_route *route)
{
	return aodv_now_ms(route->aodv) < route->relayed_until_ms &&
	       discovery_repair(route);
}

bool aodv_discovery_repair_timed_out(struct aodv *aodv,
				     const struct address *destination)
{
	struct aodv_route *route = aodv_route_find(aodv, destination);

	if (!route || !route->has_timed_out ||
	    table_find(&aodv->discoveries, destination))
		return false;
	route->has_timed_out = false;
	return discovery_repair(route);
}

bool aodv_discovery_is_repairing(const struct aodv *aodv,
				 const struct address *destination)
{
	const struct discovery *discovery = table_find(&aodv->discoveries,
						       destination);

	return discovery && discovery->repaired_hops;
}

void aodv_discovery_succeed(struct aodv_route *route)
{
	struct discovery *discovery = table_find(&route->aodv->discoveries,
						 &route->destination);

	if (!discovery)
		return;
	if (discovery->repaired_hops && route->hops > discovery->repaired_hops)
		aodv_error_after_repair(route);
	discovery_end(discovery);
}

void aodv_discovery_init(struct aodv *aodv)
{
	table_init(&aodv->discoveries, sizeof(struct address),
		   sizeof(struct discovery), AODV_DISCOVERY_LIMIT);
	/* Others may still remember the requests from before a restart. */
	aodv->request_id = prng_next(node_prng(aodv->node));
}
