/* SPDX-License-Identifier: GPL-2.0-only */
/* Paths, which are lists of nodes like DSR's source routes, and sets of them. */
#ifndef PROTOCOLS_RESEARCH_COMMON_PATHS_PATH_H
#define PROTOCOLS_RESEARCH_COMMON_PATHS_PATH_H

#include "lib/address.h"

#define PATH_MAX_NODES 32
#define PATH_SET_LIMIT 8

/* No node appears twice. */
struct path {
	int count;
	struct address nodes[PATH_MAX_NODES];
};

struct path_link {
	struct address from;
	struct address to;
};

/* These paths have the same two ends. */
struct path_set {
	size_t count;
	struct path paths[PATH_SET_LIMIT];
};

static inline const struct address *path_end(const struct path *path)
{
	return &path->nodes[path->count - 1];
}

/* Returns the node's index, or -1. */
int path_find(const struct path *path, const struct address *node);
bool path_has_link(const struct path *path, const struct path_link *link);
/* Returns false if the path is full or already has that node. */
bool path_append(struct path *path, const struct address *node);
/* @tail begins where @path ends. On failure, @path is left half extended. */
bool path_join(struct path *path, const struct path *tail);
/* Copies the nodes from one index to another inclusive, in either direction. */
struct path path_part(const struct path *path, int first, int last);

/* Returns the path's index, or -1. */
int path_set_find(const struct path_set *set, const struct path *path);
/* Keeps the others in their order. */
void path_set_remove(struct path_set *set, size_t index);

/* Counts the paths that contain @node. */
size_t paths_through(const struct path *paths, size_t count,
		     const struct address *node);

/*
 * A relay tells paths apart only by their ends, so a packet may change paths
 * where they meet. This refuses a path that would let it loop, a duplicate, and
 * a path for which there is no room.
 */
bool path_set_add(struct path_set *set, const struct path *path);
bool path_set_shares_relays(const struct path_set *set);
/*
 * Adds candidates, which come best first, until @chosen has @most. Each shares
 * no relay with the earlier ones, except relays that every candidate has. If no
 * second path is that disjoint, it takes the one that shares the fewest.
 */
void path_set_choose(struct path_set *chosen, const struct path *candidates,
		     size_t count, size_t most);

#endif
