// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/paths/path.h"

int path_find(const struct path *path, const struct address *node)
{
	for (int place = 0; place < path->count; place++)
		if (address_equal(&path->nodes[place], node))
			return place;
	return -1;
}

static bool path_equal(const struct path *a, const struct path *b)
{
	return a->count == b->count &&
	       memcmp(a->nodes, b->nodes, a->count * sizeof(*a->nodes)) == 0;
}

bool path_has_link(const struct path *path, const struct path_link *link)
{
	int place = path_find(path, &link->to);

	return place > 0 && address_equal(&path->nodes[place - 1], &link->from);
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
	for (int place = 1; place < tail->count; place++)
		if (!path_append(path, &tail->nodes[place]))
			return false;
	return true;
}

struct path path_part(const struct path *path, int first, int last)
{
	int step = first < last ? 1 : -1;
	struct path part = { 0 };

	for (int place = first; place != last + step; place += step)
		part.nodes[part.count++] = path->nodes[place];
	return part;
}

int path_set_find(const struct path_set *set, const struct path *path)
{
	for (size_t i = 0; i < set->count; i++)
		if (path_equal(&set->paths[i], path))
			return (int)i;
	return -1;
}

void path_set_remove(struct path_set *set, size_t place)
{
	set->count--;
	memmove(&set->paths[place], &set->paths[place + 1],
		(set->count - place) * sizeof(*set->paths));
}
