// SPDX-License-Identifier: GPL-2.0-only
/*
 * Has the module resend the packets that a broken path may have lost. The module
 * keeps packets by link, and resends them when that link fails. So for a break
 * further on, the path's first link is failed for a moment.
 */
#include "protocols/research/marp/marp.h"

void resend_kept(struct marp *marp, const struct path *path)
{
	const struct address *next =
		&path->nodes[paths_own_index(&marp->paths, path) + 1];
	struct node *node = marp->paths.node;
	struct neighbour *neighbour;

	if (!marp->paths.settings->resend)
		return;
	table_for_each(neighbour, node_neighbours(node)) {
		if (!address_equal(&neighbour->address, next))
			continue;
		node_fail_neighbour(node, neighbour);
		if (!path_neighbour(neighbour)->has_failed)
			node_restore_neighbour(node, neighbour);
	}
}
