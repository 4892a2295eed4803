// SPDX-License-Identifier: GPL-2.0-only
/* Places nodes so that their distances follow their hop counts. */
#include "report/layout.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "lib/prng.h"
#include "util/memory.h"

#define ROUNDS 60

/* The fewest hops between each two nodes, by Floyd and Warshall. */
static uint16_t *count_hops(size_t count, const struct edge *edges,
			    size_t edge_count)
{
	uint16_t *hops = xcalloc(count * count, sizeof(*hops));

	for (size_t i = 0; i < count * count; i++)
		hops[i] = count;
	for (size_t i = 0; i < edge_count; i++) {
		hops[edges[i].from * count + edges[i].to] = 1;
		hops[edges[i].to * count + edges[i].from] = 1;
	}
	for (size_t via = 0; via < count; via++) {
		for (size_t a = 0; a < count; a++) {
			uint16_t *row = &hops[a * count];

			for (size_t b = 0; row[via] < count && b < count; b++)
				if (row[via] + hops[via * count + b] < row[b])
					row[b] = row[via] +
						 hops[via * count + b];
		}
	}
	return hops;
}

/* Moves both points, by the given share of the way, towards that distance. */
static void relax(struct point *a, struct point *b, double distance,
		  double share)
{
	double dx = a->x - b->x, dy = a->y - b->y;
	double apart = fmax(sqrt(dx * dx + dy * dy), 1e-9);
	double step = share * (apart - distance) / apart / 2;

	a->x -= step * dx;
	a->y -= step * dy;
	b->x += step * dx;
	b->y += step * dy;
}

/*
 * Stochastic descent on the stress between distance and hops. Far pairs set
 * the shape at first; as the rate cools, only near ones still move.
 */
void layout_by_hops(struct point *points, size_t count,
		    const struct edge *edges, size_t edge_count)
{
	uint16_t *hops = count_hops(count, edges, edge_count);
	double widest = 1;
	struct prng prng;

	prng_seed(&prng, 0, 0);
	for (size_t i = 0; i < count; i++) {
		points[i].x = prng_uniform(&prng);
		points[i].y = prng_uniform(&prng);
	}

	for (size_t i = 0; i < count * count; i++)
		if (hops[i] < count)
			widest = fmax(widest, hops[i]);
	for (int round = 0; round < ROUNDS; round++) {
		double rate = widest * widest *
			      pow(0.01 / (widest * widest),
				  (double)round / ROUNDS);

		for (size_t i = 0; i < count * count; i++) {
			size_t a = prng_below(&prng, count),
			       b = prng_below(&prng, count);
			double distance = fmin(hops[a * count + b], widest + 1);

			if (a != b)
				relax(&points[a], &points[b], distance,
				      fmin(rate / (distance * distance), 1));
		}
	}
	free(hops);
}
