/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Small networks and paths as text. A node is a digit, a link or a path is a
 * word of them, and "019 029" is two paths. A result lasts until the next call.
 */
#ifndef SUPPORT_PATH_TEXT_H
#define SUPPORT_PATH_TEXT_H

#include "protocols/research/common/paths/path.h"
#include "support/network.h"

struct network *network_from_links(const char *protocol, const char *options,
				   const char *links, uint64_t seed);
struct path_set paths_from_text(const char *words);
const char *paths_to_text(const struct path_set *set);
/* The paths that @node shows for such packets. */
const char *network_paths(struct network *network, int node, int source,
			  int destination);
/* Whether the source has just these, in any order. */
bool network_uses_paths(struct network *network, int source, int destination,
			const char *words);

#endif
