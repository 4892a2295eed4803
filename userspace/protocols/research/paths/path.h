/* SPDX-License-Identifier: GPL-2.0-only */
/* Whole paths and sets of them, as plain values. */
#ifndef PROTOCOLS_RESEARCH_PATHS_PATH_H
#define PROTOCOLS_RESEARCH_PATHS_PATH_H

#include "lib/address.h"

#define PATH_MAX_NODES 32
#define PATH_SET_LIMIT 8

/* No node is in it twice. */
struct path {
	int count;
	struct address nodes[PATH_MAX_NODES];
};

struct path_link {
	struct address from;
	struct address to;
};

/* Paths with the same two ends. */
struct path_set {
	size_t count;
	struct path paths[PATH_SET_LIMIT];
};

static inline const struct address *path_end(const struct path *path)
{
	return &path->nodes[path->count - 1];
}

/* The node's place, or -1. */
int path_find(const struct path *path, const struct address *node);
bool path_has_link(const struct path *path, const struct path_link *link);
/* False if the path is full, or has that node. */
bool path_append(struct path *path, const struct address *node);
/* @tail begins where @path ends. If it fails, @path is spoilt. */
bool path_join(struct path *path, const struct path *tail);
/* From one place to another, both included, in either direction. */
struct path path_part(const struct path *path, int first, int last);

/* The path's place, or -1. */
int path_set_find(const struct path_set *set, const struct path *path);
/* Keeps the others in their order. */
void path_set_remove(struct path_set *set, size_t place);

/* disjoint.c */

/*
 * A relay tells paths apart only by their ends, so a packet may change paths
 * where they meet. This refuses a path that would let it go round, one that is
 * in the set, and one too many.
 */
bool path_set_add(struct path_set *set, const struct path *path);
bool path_set_shares_relays(const struct path_set *set);
/*
 * Adds candidates, which come best first, until @chosen has @most. Each shares
 * no relay with those before, but for relays that every candidate has. If there
 * is no such second path, the one that shares the fewest is taken.
 */
void path_set_choose(struct path_set *chosen, const struct path *candidates,
		     size_t count, size_t most);

#endif
