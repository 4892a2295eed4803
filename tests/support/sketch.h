/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Small networks and paths as text. A node is a digit, a link or a path is a
 * word of them, and "019 029" is two paths. A result lasts until the next call.
 */
#ifndef SUPPORT_SKETCH_H
#define SUPPORT_SKETCH_H

#include "protocols/research/paths/path.h"
#include "support/network.h"

struct network *sketch_network(const char *protocol, const char *options,
			       const char *links, uint64_t seed);
struct path_set sketch_paths(const char *words);
const char *sketch_set(const struct path_set *set);
/* The paths that @node shows for such packets. */
const char *sketch_flow(struct network *network, int node, int source,
			int destination);
/* Whether the source has just these, in any order. */
bool sketch_uses(struct network *network, int source, int destination,
		 const char *words);

#endif
