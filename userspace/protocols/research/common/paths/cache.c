// SPDX-License-Identifier: GPL-2.0-only
/*
 * The route cache of RFC 4728, section 4.1. It takes links to be bidirectional,
 * as 802.11 requires.
 */
#include "protocols/research/common/paths/paths.h"

struct cache_entry *cache_find(const struct paths *paths,
			       const struct address *destination)
{
	return table_find(&paths->cache, destination);
}

static void cache_entry_remove(struct cache_entry *cached, size_t index)
{
	path_set_remove(&cached->set, index);
	memmove(&cached->learnt_ms[index], &cached->learnt_ms[index + 1],
		(cached->set.count - index) * sizeof(*cached->learnt_ms));
}

static size_t cache_entry_oldest(const struct cache_entry *cached)
{
	size_t oldest = 0;

	for (size_t i = 1; i < cached->set.count; i++)
		if (cached->learnt_ms[i] < cached->learnt_ms[oldest])
			oldest = i;
	return oldest;
}

/* A full cache evicts, so that other nodes' traffic cannot keep our routes out. */
struct cache_entry *cache_add(struct paths *paths, const struct path *path)
{
	struct cache_entry *cached =
		soft_state_victim(paths->node, &paths->cache, path_end(path),
				  offsetof(struct cache_entry, learnt_ms));
	int index;

	if (cached)
		table_remove(&paths->cache, cached);
	cached = table_add(&paths->cache, path_end(path));
	if (!cached)
		return NULL;
	index = path_set_find(&cached->set, path);
	if (index < 0) {
		if (cached->set.count == PATH_SET_LIMIT)
			cache_entry_remove(cached, cache_entry_oldest(cached));
		index = (int)cached->set.count++;
		cached->set.paths[index] = *path;
	}
	cached->learnt_ms[index] = paths_now_ms(paths);
	paths_schedule_tick(paths);
	return cached;
}

void cache_learn(struct paths *paths, const struct path *path)
{
	int own = paths_own_index(paths, path);

	for (int index = 0; own >= 0 && index < path->count; index++) {
		struct path part = path_part(path, own, index);

		if (index != own && link_find(paths, &part.nodes[1]))
			cache_add(paths, &part);
	}
}

const struct path *cache_best(const struct paths *paths,
			      const struct address *destination,
			      int64_t max_age_ms)
{
	const struct cache_entry *cached = cache_find(paths, destination);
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
	struct cache_entry *cached;

	table_for_each(cached, &paths->cache)
		for (size_t i = cached->set.count; i--;)
			if (path_has_link(&cached->set.paths[i], link) ||
			    path_has_link(&cached->set.paths[i], &back))
				cache_entry_remove(cached, i);
}

void cache_expire(struct paths *paths)
{
	int64_t oldest_ms = paths_now_ms(paths) - paths->settings->lifetime_ms;
	struct cache_entry *cached;

	table_for_each(cached, &paths->cache) {
		for (size_t i = cached->set.count; i--;)
			if (cached->learnt_ms[i] < oldest_ms)
				cache_entry_remove(cached, i);
		if (!cached->set.count)
			table_remove(&paths->cache, cached);
	}
}
