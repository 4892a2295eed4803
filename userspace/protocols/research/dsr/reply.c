// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sends and takes route replies (RFC 4728, sections 8.2.3 to 8.2.6), with SMR's
 * rule for the target's choice among the copies of a request.
 */
#include "protocols/research/dsr/dsr.h"

#define CANDIDATE_LIMIT 32
/* H in section 8.2.5, which makes shorter paths arrive first. */
#define CACHE_REPLY_MS_PER_HOP 2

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

void reply_as_target(struct dsr *dsr, const struct path_message *request,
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

bool reply_from_cache(struct dsr *dsr, const struct path_message *request)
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

void reply_waits_init(struct dsr *dsr)
{
	table_init(&dsr->reply_waits, sizeof(struct request_key),
		   sizeof(struct reply_wait), DSR_REPLY_WAIT_LIMIT);
}
