// SPDX-License-Identifier: GPL-2.0-only
/* The path cache. Links are taken to work both ways, as 802.11 needs. */
#include "protocols/research/paths/paths.h"

struct cached *cache_find(const struct paths *paths,
			  const struct address *destination)
{
	return table_find(&paths->cache, destination);
}

static void cached_remove(struct cached *cached, size_t place)
{
	path_set_remove(&cached->set, place);
	memmove(&cached->learnt_ms[place], &cached->learnt_ms[place + 1],
		(cached->set.count - place) * sizeof(*cached->learnt_ms));
}

static size_t cached_oldest(const struct cached *cached)
{
	size_t oldest = 0;

	for (size_t i = 1; i < cached->set.count; i++)
		if (cached->learnt_ms[i] < cached->learnt_ms[oldest])
			oldest = i;
	return oldest;
}

/* What strangers make a node learn must not keep out what it needs. */
static void cache_make_room(struct paths *paths)
{
	struct cached *cached, *oldest = paths->cache.entries[0];

	node_count(paths->node, NODE_TABLE_FULL);
	table_for_each(cached, &paths->cache)
		if (cached->learnt_ms[0] < oldest->learnt_ms[0])
			oldest = cached;
	table_remove(&paths->cache, oldest);
}

struct cached *cache_add(struct paths *paths, const struct path *path)
{
	struct cached *cached;
	int place;

	if (paths->cache.count == PATHS_CACHE_LIMIT &&
	    !cache_find(paths, path_end(path)))
		cache_make_room(paths);
	cached = table_add(&paths->cache, path_end(path));
	if (!cached)
		return NULL;
	place = path_set_find(&cached->set, path);
	if (place < 0) {
		if (cached->set.count == PATH_SET_LIMIT)
			cached_remove(cached, cached_oldest(cached));
		place = (int)cached->set.count++;
		cached->set.paths[place] = *path;
	}
	cached->learnt_ms[place] = paths_now_ms(paths);
	paths_review_soon(paths);
	return cached;
}

void cache_learn(struct paths *paths, const struct path *path)
{
	int own = paths_place(paths, path);

	for (int place = 0; own >= 0 && place < path->count; place++) {
		struct path part = path_part(path, own, place);

		if (place != own && link_find(paths, &part.nodes[1]))
			cache_add(paths, &part);
	}
}

const struct path *cache_best(const struct paths *paths,
			      const struct address *destination,
			      int64_t max_age_ms)
{
	const struct cached *cached = cache_find(paths, destination);
	const struct path *best = NULL;
	int64_t best_ms = 0;

	for (size_t i = 0; cached && i < cached->set.count; i++) {
		const struct path *path = &cached->set.paths[i];

		if (paths_now_ms(paths) - cached->learnt_ms[i] > max_age_ms)
			continue;
		if (!best || path->count < best->count ||
		    (path->count == best->count &&
		     cached->learnt_ms[i] > best_ms)) {
			best = path;
			best_ms = cached->learnt_ms[i];
		}
	}
	return best;
}

void cache_forget(struct paths *paths, const struct path_link *link)
{
	struct path_link back = { link->to, link->from };
	struct cached *cached;

	table_for_each(cached, &paths->cache)
		for (size_t i = cached->set.count; i--;)
			if (path_has_link(&cached->set.paths[i], link) ||
			    path_has_link(&cached->set.paths[i], &back))
				cached_remove(cached, i);
}

void cache_expire(struct paths *paths)
{
	int64_t oldest_ms = paths_now_ms(paths) - paths->settings->lifetime_ms;
	struct cached *cached;

	table_for_each(cached, &paths->cache) {
		for (size_t i = cached->set.count; i--;)
			if (cached->learnt_ms[i] < oldest_ms)
				cached_remove(cached, i);
		if (!cached->set.count)
			table_remove(&paths->cache, cached);
	}
}
