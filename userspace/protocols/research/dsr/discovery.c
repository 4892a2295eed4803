// SPDX-License-Identifier: GPL-2.0-only
/*
 * Route discovery (RFC 4728, section 8.2), with SMR's rules for copies of a
 * route request and for the target's choice among them.
 */
#include <sys/param.h>

#include "protocols/research/dsr/dsr.h"

#define NONPROP_REQUEST_TIMEOUT_MS 30
/* The module reports waiting packets more often than this. */
#define NO_ROUTE_REPEAT_MS 700
#define OWN_REQUESTS_PER_S 50
#define CANDIDATE_LIMIT 32
/* H in section 8.2.5, which makes shorter paths arrive first. */
#define CACHE_REPLY_MS_PER_HOP 2
#define REQUEST_LIFETIME_MS 10000
/* An older identification in our own name shows an address conflict. */
#define RECENT_IDS 256
/* This is as many as the table can hold. */
#define OTHERS_REQUESTS_PER_S (DSR_REQUEST_LIMIT * 900 / REQUEST_LIFETIME_MS)

struct request_key {
	struct address initiator;
	uint32_t sequence;
};

/* A route discovery that this node has initiated. */
struct discovery {
	struct address destination;
	struct dsr *dsr;
	unsigned int wait_ms;
	int64_t needed_ms;
	struct timer timer;
};

static void discovery_send_request(struct discovery *discovery,
				   uint8_t hop_limit)
{
	struct dsr *dsr = discovery->dsr;
	struct paths *paths = &dsr->paths;
	struct path_message request = {
		.kind = PATH_REQUEST,
		.hop_limit = hop_limit,
		.sequence = paths_next_id(paths),
		.path = { 1, { *node_address(paths->node) } },
		.key.destination = discovery->destination,
	};

	if (!token_bucket_take(&dsr->own_requests, paths->node,
			       OWN_REQUESTS_PER_S))
		return;
	/* Section 3.4.4: the error keeps caches from offering the link. */
	if (dsr_uses_caches(dsr))
		request.broken = dsr->broken;
	if (hop_limit > 1)
		dsr->broken = (struct path_link){ 0 };
	loads_attach(dsr, &request);
	paths_send(paths, NULL, &request, 0);
}

static void discovery_flood(struct discovery *discovery)
{
	const struct dsr_settings *settings = discovery->dsr->settings;

	discovery->wait_ms =
		MIN(MAX(2 * discovery->wait_ms, settings->request_period_ms),
		    settings->max_request_period_ms);
	discovery_send_request(discovery, PATH_MAX_NODES - 1);
	node_start_timer(discovery->dsr->paths.node, &discovery->timer,
			 discovery->wait_ms);
}

static void discovery_end(struct dsr *dsr, const struct address *destination)
{
	struct discovery *discovery = table_find(&dsr->discoveries,
						 destination);

	if (!discovery)
		return;
	timer_stop(&discovery->timer);
	table_remove(&dsr->discoveries, discovery);
}

static void discovery_expire(struct timer *timer)
{
	struct discovery *discovery = container_of(timer, struct discovery,
						   timer);
	struct paths *paths = &discovery->dsr->paths;

	if (paths_now_ms(paths) - discovery->needed_ms > NO_ROUTE_REPEAT_MS ||
	    cache_best(paths, &discovery->destination, INT64_MAX))
		discovery_end(discovery->dsr, &discovery->destination);
	else
		discovery_flood(discovery);
}

void discovery_start(struct dsr *dsr, const struct address *destination)
{
	struct node *node = dsr->paths.node;
	struct discovery *discovery = soft_state_add(node, &dsr->discoveries,
						     destination);

	if (!discovery)
		return;
	discovery->needed_ms = node_now_ms(node);
	if (discovery->dsr)
		return;
	discovery->dsr = dsr;
	discovery->timer.expire = discovery_expire;
	node_count(node, NODE_ROUTE_DISCOVERIES);
	if (!dsr_uses_caches(dsr)) {
		discovery_flood(discovery);
		return;
	}
	/* A non-propagating request may save the flood (section 3.3.3). */
	discovery_send_request(discovery, 1);
	node_start_timer(node, &discovery->timer,
			 NONPROP_REQUEST_TIMEOUT_MS +
				 dsr->settings->paths.jitter_ms);
}

/* Collects the copies of one request at its target, to choose among them. */
struct reply_wait {
	struct request_key key;
	struct dsr *dsr;
	size_t count;
	struct path candidates[CANDIDATE_LIMIT];
	struct timer timer;
};

static void reply_send(struct dsr *dsr, const struct path *path,
		       uint16_t sequence, unsigned int delay_ms)
{
	struct path_message reply = { .kind = PATH_REPLY,
				      .sequence = sequence,
				      .path = *path };
	int index = paths_own_index(&dsr->paths, path);

	loads_attach(dsr, &reply);
	paths_send(&dsr->paths, &path->nodes[index - 1], &reply, delay_ms);
}

static void reply_wait_end(struct timer *timer)
{
	struct reply_wait *reply_wait = container_of(timer, struct reply_wait,
						     timer);
	struct path_set chosen = { 1, { reply_wait->candidates[0] } };
	struct dsr *dsr = reply_wait->dsr;

	selection_rank(dsr, reply_wait->candidates, reply_wait->count);
	path_set_choose(&chosen, reply_wait->candidates, reply_wait->count,
			dsr->variant->most_paths);
	for (size_t i = 1; i < chosen.count; i++)
		reply_send(dsr, &chosen.paths[i], reply_wait->key.sequence, 0);
	table_remove(&dsr->reply_waits, reply_wait);
}

static struct reply_wait *reply_wait_start(struct dsr *dsr,
					   const struct request_key *key)
{
	struct reply_wait *reply_wait = soft_state_add(dsr->paths.node,
						       &dsr->reply_waits, key);

	if (!reply_wait)
		return NULL;
	reply_wait->dsr = dsr;
	reply_wait->timer.expire = reply_wait_end;
	node_start_timer(dsr->paths.node, &reply_wait->timer,
			 dsr->settings->gather_ms);
	return reply_wait;
}

/* The request's path ends at this node, here and in reply_from_cache(). */
static void reply_as_target(struct dsr *dsr, const struct path_message *request,
			    bool is_first)
{
	struct request_key key = { request->path.nodes[0], request->sequence };
	struct reply_wait *reply_wait;

	loads_note(dsr, request);
	if (is_first || dsr_uses_caches(dsr))
		reply_send(dsr, &request->path, request->sequence, 0);
	if (dsr_uses_caches(dsr))
		return;
	reply_wait = is_first ? reply_wait_start(dsr, &key) :
				table_find(&dsr->reply_waits, &key);
	if (reply_wait && reply_wait->count < CANDIDATE_LIMIT)
		reply_wait->candidates[reply_wait->count++] = request->path;
}

static bool reply_from_cache(struct dsr *dsr,
			     const struct path_message *request)
{
	struct paths *paths = &dsr->paths;
	const struct path *rest = cache_best(paths, &request->key.destination,
					     INT64_MAX);
	struct path path = request->path;

	if (!dsr_uses_caches(dsr) || !rest || !path_join(&path, rest))
		return false;
	reply_send(dsr, &path, request->sequence,
		   CACHE_REPLY_MS_PER_HOP * (path.count - 2) +
			   prng_below(node_prng(paths->node),
				      CACHE_REPLY_MS_PER_HOP + 1));
	return true;
}

/* A target chooses paths that go together, so its choices are not mixed. */
static void reply_take(struct dsr *dsr, const struct path_message *reply)
{
	struct paths *paths = &dsr->paths;
	struct cache_entry *cached = cache_find(paths, path_end(&reply->path));

	if (cached && cached->set.count &&
	    cached->request_id != reply->sequence) {
		if ((int16_t)(reply->sequence - cached->request_id) < 0)
			return;
		cached->set.count = 0;
	}
	cached = cache_add(paths, &reply->path);
	if (cached)
		cached->request_id = reply->sequence;
	loads_note(dsr, reply);
	selection_schedule(dsr);
}

void reply_receive(struct dsr *dsr, struct neighbour *from,
		   const struct path_message *reply)
{
	if (!paths_came_from(&dsr->paths, &reply->path, from, 1))
		return;
	dsr_cache_path(&dsr->paths, &reply->path);
	if (paths_send_back(&dsr->paths, reply))
		return;
	if (!dsr_uses_caches(dsr))
		reply_take(dsr, reply);
	discovery_end(dsr, path_end(&reply->path));
}

/* An entry of the Route Request Table. Copies from @senders were forwarded. */
struct request {
	struct request_key key;
	int64_t heard_ms;
	int first_length;
	unsigned int sender_count;
	struct address senders[DSR_MAX_REQUEST_COPIES];
};

static struct request *request_remember(struct dsr *dsr,
					const struct path_message *message)
{
	struct request_key key = { message->path.nodes[0], message->sequence };
	struct request *request = table_find(&dsr->requests, &key);
	struct node *node = dsr->paths.node;

	if (request || !token_bucket_take(&dsr->others_requests, node,
					  OTHERS_REQUESTS_PER_S))
		return request;
	request = soft_state_add(node, &dsr->requests, &key);
	if (!request)
		return NULL;
	request->heard_ms = node_now_ms(node);
	request->first_length = message->path.count;
	paths_schedule_tick(&dsr->paths);
	return request;
}

/* Takes a copy that came from a new neighbour, by a path that is no longer. */
static bool request_take_copy(struct request *request, unsigned int most,
			      const struct address *sender, int length)
{
	if (request->sender_count >= most || length > request->first_length)
		return false;
	for (unsigned int i = 0; i < request->sender_count; i++)
		if (address_equal(&request->senders[i], sender))
			return false;
	request->senders[request->sender_count++] = *sender;
	return true;
}

void request_receive(struct dsr *dsr, struct neighbour *from,
		     struct path_message *message)
{
	struct paths *paths = &dsr->paths;
	struct request *request;
	bool is_taken;

	if (!message->path.count || address_is_any(&message->key.destination) ||
	    !address_equal(path_end(&message->path), &from->address)) {
		node_count(paths->node, NODE_MALFORMED);
		return;
	}
	if (node_is_self(paths->node, &message->path.nodes[0]) &&
	    (uint16_t)(paths->last_id - message->sequence) > RECENT_IDS)
		node_suspect_conflict(paths->node, &message->path.nodes[0]);
	if (!path_append(&message->path, node_address(paths->node)))
		return;
	request = request_remember(dsr, message);
	if (!request)
		return;
	if (!request->sender_count && !address_is_any(&message->broken.from))
		cache_forget(paths, &message->broken);
	dsr_cache_path(paths, &message->path);
	is_taken = request_take_copy(request,
				     MAX(dsr->settings->request_copies, 1),
				     &from->address, message->path.count);

	if (node_is_self(paths->node, &message->key.destination)) {
		reply_as_target(dsr, message,
				is_taken && request->sender_count == 1);
	} else if (is_taken && !reply_from_cache(dsr, message) &&
		   message->hop_limit > 1) {
		message->hop_limit--;
		loads_note(dsr, message);
		loads_attach(dsr, message);
		paths_send(paths, NULL, message, 0);
	}
}

void requests_expire(struct dsr *dsr)
{
	soft_state_expire(&dsr->requests, offsetof(struct request, heard_ms),
			  paths_now_ms(&dsr->paths) - REQUEST_LIFETIME_MS);
}

void dsr_discovery_init(struct dsr *dsr)
{
	table_init(&dsr->discoveries, sizeof(struct address),
		   sizeof(struct discovery), DSR_DISCOVERY_LIMIT);
	table_init(&dsr->requests, sizeof(struct request_key),
		   sizeof(struct request), DSR_REQUEST_LIMIT);
	table_init(&dsr->reply_waits, sizeof(struct request_key),
		   sizeof(struct reply_wait), DSR_REPLY_WAIT_LIMIT);
}
