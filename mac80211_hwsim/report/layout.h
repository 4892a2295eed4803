/* SPDX-License-Identifier: GPL-2.0-only */
/* Places the nodes of a network that has no positions. */
#ifndef REPORT_LAYOUT_H
#define REPORT_LAYOUT_H

#include <stddef.h>

struct point {
	double x, y;
};

struct edge {
	size_t from, to;
	double delivery;
};

/* Linked nodes end up about 1 apart. One network always gives one picture. */
void layout_by_hops(struct point *points, size_t count,
		    const struct edge *edges, size_t edge_count);

#endif
