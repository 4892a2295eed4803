// SPDX-License-Identifier: GPL-2.0-only
/* Which paths go together. */
#include "protocols/research/paths/path.h"

/* Whether some path has yet to pass another node on its way to @node. */
static bool is_awaited(const struct path_set *set, const int *passed,
		       const struct address *node)
{
	for (size_t i = 0; i < set->count; i++)
		if (path_find(&set->paths[i], node) > passed[i])
			return true;
	return false;
}

/* Walks all the paths at once. Only a cycle can leave them stuck. */
static bool path_set_has_cycle(const struct path_set *set)
{
	int passed[PATH_SET_LIMIT] = { 0 };
	bool has_moved, is_done;

	do {
		has_moved = false;
		is_done = true;
		for (size_t i = 0; i < set->count; i++) {
			const struct path *path = &set->paths[i];

			while (passed[i] < path->count &&
			       !is_awaited(set, passed,
					   &path->nodes[passed[i]])) {
				passed[i]++;
				has_moved = true;
			}
			is_done &= passed[i] == path->count;
		}
	} while (has_moved && !is_done);
	return !is_done;
}

bool path_set_add(struct path_set *set, const struct path *path)
{
	if (set->count == PATH_SET_LIMIT || path_set_find(set, path) >= 0)
		return false;
	set->paths[set->count++] = *path;
	if (!path_set_has_cycle(set))
		return true;
	set->count--;
	return false;
}

static size_t paths_through(const struct path *paths, size_t count,
			    const struct address *node)
{
	size_t through = 0;

	for (size_t i = 0; i < count; i++)
		through += path_find(&paths[i], node) >= 0;
	return through;
}

bool path_set_shares_relays(const struct path_set *set)
{
	for (size_t i = 1; i < set->count; i++)
		for (int place = 1; place < set->paths[i].count - 1; place++)
			if (paths_through(set->paths, i,
					  &set->paths[i].nodes[place]))
				return true;
	return false;
}

/* Of the relays that could have been avoided. */
static int count_shared(const struct path *path, const struct path_set *chosen,
			const struct path *candidates, size_t count)
{
	int shared = 0;

	for (int place = 1; place < path->count - 1; place++) {
		const struct address *relay = &path->nodes[place];

		shared += paths_through(chosen->paths, chosen->count, relay) &&
			  paths_through(candidates, count, relay) < count;
	}
	return shared;
}

void path_set_choose(struct path_set *chosen, const struct path *candidates,
		     size_t count, size_t most)
{
	for (int allowed = 0; allowed < PATH_MAX_NODES; allowed++) {
		for (size_t i = 0; i < count && chosen->count < most; i++)
			if (count_shared(&candidates[i], chosen, candidates,
					 count) == allowed)
				path_set_add(chosen, &candidates[i]);
		if (chosen->count > 1)
			return;
		most = most < 2 ? most : 2;
	}
}
