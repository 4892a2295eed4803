// SPDX-License-Identifier: GPL-2.0-only
/* Operations on paths and on sets of them, and the choice of disjoint paths. */
#include "protocols/research/common/paths/path.h"

int path_find(const struct path *path, const struct address *node)
{
	for (int index = 0; index < path->count; index++)
		if (address_equal(&path->nodes[index], node))
			return index;
	return -1;
}

static bool path_equal(const struct path *a, const struct path *b)
{
	return a->count == b->count &&
	       memcmp(a->nodes, b->nodes, a->count * sizeof(*a->nodes)) == 0;
}

bool path_has_link(const struct path *path, const struct path_link *link)
{
	int index = path_find(path, &link->to);

	return index > 0 && address_equal(&path->nodes[index - 1], &link->from);
}

bool path_append(struct path *path, const struct address *node)
{
	if (path->count == PATH_MAX_NODES || path_find(path, node) >= 0)
		return false;
	path->nodes[path->count++] = *node;
	return true;
}

bool path_join(struct path *path, const struct path *tail)
{
	for (int index = 1; index < tail->count; index++)
		if (!path_append(path, &tail->nodes[index]))
			return false;
	return true;
}

struct path path_part(const struct path *path, int first, int last)
{
	int step = first < last ? 1 : -1;
	struct path part = { 0 };

	for (int index = first; index != last + step; index += step)
		part.nodes[part.count++] = path->nodes[index];
	return part;
}

int path_set_find(const struct path_set *set, const struct path *path)
{
	for (size_t i = 0; i < set->count; i++)
		if (path_equal(&set->paths[i], path))
			return (int)i;
	return -1;
}

void path_set_remove(struct path_set *set, size_t index)
{
	set->count--;
	memmove(&set->paths[index], &set->paths[index + 1],
		(set->count - index) * sizeof(*set->paths));
}

/* Whether some path must still pass another node before it reaches @node. */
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

size_t paths_through(const struct path *paths, size_t count,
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
		for (int index = 1; index < set->paths[i].count - 1; index++)
			if (paths_through(set->paths, i,
					  &set->paths[i].nodes[index]))
				return true;
	return false;
}

/* Counts the shared relays, except those that every candidate has. */
static int count_shared(const struct path *path, const struct path_set *chosen,
			const struct path *candidates, size_t count)
{
	int shared = 0;

	for (int index = 1; index < path->count - 1; index++) {
		const struct address *relay = &path->nodes[index];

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
