// SPDX-License-Identifier: GPL-2.0-only
/* A reply goes back along the path that it names. */
#include "protocols/research/dsr/path_discovery.h"

#define CANDIDATE_LIMIT 32
/* H in section 8.2.5 of RFC 4728, so that shorter paths come first. */
#define CACHE_REPLY_MS_PER_HOP 2

/* The copies of one request that reach its destination. The first is answered. */
struct gathering {
	struct request_key key;
	struct seeker *seeker;
	size_t count;
	struct path candidates[CANDIDATE_LIMIT];
	struct timer timer;
};

static void reply_send(struct seeker *seeker, const struct path *path,
		       uint16_t sequence, unsigned int delay_ms)
{
	struct path_message reply = { .kind = PATH_REPLY,
				      .sequence = sequence,
				      .path = *path };
	int place = paths_place(&seeker->paths, path);

	loads_attach(seeker, &reply);
	paths_send(&seeker->paths, &path->nodes[place - 1], &reply, delay_ms);
}

static void gathering_end(struct timer *timer)
{
	struct gathering *gathering = container_of(timer, struct gathering,
						   timer);
	struct path_set chosen = { 1, { gathering->candidates[0] } };
	struct seeker *seeker = gathering->seeker;

	seeker_rank(seeker, gathering->candidates, gathering->count);
	path_set_choose(&chosen, gathering->candidates, gathering->count,
			seeker->policy->most_paths);
	for (size_t i = 1; i < chosen.count; i++)
		reply_send(seeker, &chosen.paths[i], gathering->key.sequence,
			   0);
	table_remove(&seeker->gatherings, gathering);
}

static struct gathering *gathering_start(struct seeker *seeker,
					 const struct request_key *key)
{
	struct gathering *gathering = table_add(&seeker->gatherings, key);

	if (!gathering) {
		node_count(seeker->paths.node, NODE_TABLE_FULL);
		return NULL;
	}
	gathering->seeker = seeker;
	gathering->timer.expire = gathering_end;
	node_start_timer(seeker->paths.node, &gathering->timer,
			 seeker->settings->gather_ms);
	return gathering;
}

void reply_as_destination(struct seeker *seeker,
			  const struct path_message *request, bool is_first)
{
	struct request_key key = { request->path.nodes[0], request->sequence };
	struct gathering *gathering;

	loads_note(seeker, request);
	if (is_first || seeker_trusts_caches(seeker))
		reply_send(seeker, &request->path, request->sequence, 0);
	if (seeker_trusts_caches(seeker))
		return;
	gathering = is_first ? gathering_start(seeker, &key) :
			       table_find(&seeker->gatherings, &key);
	if (gathering && gathering->count < CANDIDATE_LIMIT)
		gathering->candidates[gathering->count++] = request->path;
}

bool reply_from_cache(struct seeker *seeker, const struct path_message *request)
{
	struct paths *paths = &seeker->paths;
	const struct path *rest = cache_best(paths, &request->key.destination,
					     INT64_MAX);
	struct path path = request->path;

	if (!seeker_trusts_caches(seeker) || !rest || !path_join(&path, rest))
		return false;
	reply_send(seeker, &path, request->sequence,
		   CACHE_REPLY_MS_PER_HOP * (path.count - 2) +
			   prng_below(node_prng(paths->node),
				      CACHE_REPLY_MS_PER_HOP + 1));
	return true;
}

/* A destination chooses paths that go together, so searches are not mixed. */
static void reply_take(struct seeker *seeker, const struct path_message *reply)
{
	struct paths *paths = &seeker->paths;
	struct cached *cached = cache_find(paths, path_end(&reply->path));

	if (cached && cached->set.count && cached->search != reply->sequence) {
		if ((int16_t)(reply->sequence - cached->search) < 0)
			return;
		cached->set.count = 0;
	}
	cached = cache_add(paths, &reply->path);
	if (cached)
		cached->search = reply->sequence;
	loads_note(seeker, reply);
	heads_update_soon(seeker);
}

void reply_receive(struct seeker *seeker, struct neighbour *from,
		   const struct path_message *reply)
{
	if (!paths_came_from(&seeker->paths, &reply->path, from, 1))
		return;
	seeker_overhear(&seeker->paths, &reply->path);
	if (paths_send_back(&seeker->paths, reply))
		return;
	if (!seeker_trusts_caches(seeker))
		reply_take(seeker, reply);
	search_end(seeker, path_end(&reply->path));
}

void replies_init(struct seeker *seeker)
{
	table_init(&seeker->gatherings, sizeof(struct request_key),
		   sizeof(struct gathering), SEEKER_GATHERING_LIMIT);
}
