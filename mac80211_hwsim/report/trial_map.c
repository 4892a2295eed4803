// SPDX-License-Identifier: GPL-2.0-only
/* Draws a trial's nodes and links, where GPS put them or else by their hops. */
#include <math.h>

#include "report/layout.h"
#include "report/trial_page.h"
#include "util/memory.h"

#define WIDTH 1000
#define MAX_HEIGHT 460
#define MARGIN 60
#define TRACK_POINTS 1000
#define PLACING_ROUNDS 50
#define WEAK_QUALITY 0.75

struct map {
	const struct trial *trial;
	FILE *out;
	struct point *points;
	struct point low, high;
	double scale;
	bool has_positions;
};

static struct point track_point(const struct track *track, size_t i)
{
	return (struct point){ track->points[i].at.x_m,
			       track->points[i].at.y_m };
}

static void place_by_hops(struct map *map)
{
	const struct trial *trial = map->trial;
	struct edge *edges = xcalloc(trial->link_count, sizeof(*edges));

	for (size_t i = 0; i < trial->link_count; i++)
		edges[i] = (struct edge){ trial->links[i].ends[0],
					  trial->links[i].ends[1], 1 };
	layout_by_hops(map->points, trial->node_count, edges,
		       trial->link_count);
	free(edges);
}

/* A node without GPS goes among its neighbours, a little aside. */
static void place_among_neighbours(struct map *map, unsigned int node,
				   double aside_m)
{
	struct point sum = { 0 };
	double count = 0;

	for (size_t i = 0; i < map->trial->link_count; i++) {
		const unsigned int *ends = map->trial->links[i].ends;

		if (ends[0] != node && ends[1] != node)
			continue;
		sum.x += map->points[ends[ends[0] == node]].x;
		sum.y += map->points[ends[ends[0] == node]].y;
		count++;
	}
	map->points[node].x = sum.x / fmax(count, 1) + aside_m * cos(node * 2);
	map->points[node].y = sum.y / fmax(count, 1) + aside_m * sin(node * 2);
}

static void include(struct map *map, struct point point)
{
	map->low = (struct point){ fmin(map->low.x, point.x),
				   fmin(map->low.y, point.y) };
	map->high = (struct point){ fmax(map->high.x, point.x),
				    fmax(map->high.y, point.y) };
}

static void place(struct map *map)
{
	const struct trial *trial = map->trial;
	unsigned int located = 0;
	double aside_m;

	for (unsigned int i = 0; i < trial->node_count; i++)
		located += trial->nodes[i].track.count > 0;
	map->has_positions = located > 1;
	if (!map->has_positions)
		place_by_hops(map);
	for (unsigned int i = 0; map->has_positions && i < trial->node_count;
	     i++)
		for (size_t j = 0; j < trial->nodes[i].track.count; j++) {
			map->points[i] = track_point(&trial->nodes[i].track, j);
			include(map, map->points[i]);
		}
	aside_m = hypot(map->high.x - map->low.x, map->high.y - map->low.y) /
		  10;
	for (int round = 0; map->has_positions && round < PLACING_ROUNDS;
	     round++)
		for (unsigned int i = 0; i < trial->node_count; i++)
			if (!trial->nodes[i].track.count)
				place_among_neighbours(map, i, aside_m);
	for (unsigned int i = 0; i < trial->node_count; i++)
		include(map, map->points[i]);
	map->scale = fmin(
		(WIDTH - 2 * MARGIN) / fmax(map->high.x - map->low.x, 1),
		(MAX_HEIGHT - 2 * MARGIN) / fmax(map->high.y - map->low.y, 1));
}

static struct point on_page(const struct map *map, struct point point)
{
	return (struct point){ WIDTH / 2.0 + (point.x -
					      (map->low.x + map->high.x) / 2) *
						     map->scale,
			       MARGIN + (map->high.y - point.y) * map->scale };
}

static const char *colour_of(const struct trial *trial, unsigned int a,
			     unsigned int b)
{
	for (size_t i = 0; i < trial->outage_count; i++) {
		const struct fault *cause = trial->outages[i].cause;

		if (cause && cause->a == a && cause->b == b)
			return COLOUR_OUTAGE;
	}
	for (size_t i = 0; i < trial->fault_count; i++)
		if (trial->faults[i].a == a && trial->faults[i].b == b &&
		    trial->faults[i].kind != FAULT_APART)
			return COLOUR_FAULT;
	return COLOUR_GOOD;
}

static void draw_track(const struct map *map, const struct track *track)
{
	fputs("<polyline fill=\"none\" stroke=\"#7a9cc6\" points=\"", map->out);
	for (size_t i = 0; i < track->count;
	     i += track->count / TRACK_POINTS + 1) {
		struct point at = on_page(map, track_point(track, i));

		fprintf(map->out, "%.0f,%.0f ", at.x, at.y);
	}
	fputs("\"/>\n", map->out);
}

static void draw_link(const struct map *map, const struct trial_link *link)
{
	struct point a = on_page(map, map->points[link->ends[0]]);
	struct point b = on_page(map, map->points[link->ends[1]]);
	struct reading mean = link_mean(link);

	fprintf(map->out,
		"<line x1=\"%.0f\" y1=\"%.0f\" x2=\"%.0f\" y2=\"%.0f\" stroke=\"%s\" stroke-width=\"%d\"%s><title>%s and %s</title></line>\n",
		a.x, a.y, b.x, b.y,
		colour_of(map->trial, link->ends[0], link->ends[1]),
		link->is_radio ? 2 : 5,
		link->has_hellos && mean.quality_in < WEAK_QUALITY ?
			" stroke-dasharray=\"6 5\"" :
			"",
		map->trial->nodes[link->ends[0]].name,
		map->trial->nodes[link->ends[1]].name);
}

static void draw_node(const struct map *map, unsigned int number)
{
	const struct trial_node *node = &map->trial->nodes[number];
	const char *colour = colour_of(map->trial, number, number);
	struct point at = on_page(map, map->points[number]);

	fprintf(map->out,
		"<circle cx=\"%.0f\" cy=\"%.0f\" r=\"8\" fill=\"%s\" stroke=\"%s\" stroke-width=\"2\"/>"
		"<text x=\"%.0f\" y=\"%.0f\" text-anchor=\"middle\" stroke=\"white\" stroke-width=\"4\" paint-order=\"stroke\">%s%s</text>\n",
		at.x, at.y, node->directory ? colour : "white", colour, at.x,
		at.y - 14, node->name,
		map->has_positions && !node->track.count ? " (no GPS)" : "");
}

static void draw_scale(const struct map *map, double y)
{
	double length_m = pow(10, floor(log10(WIDTH / 4.0 / map->scale)));

	fprintf(map->out,
		"<path d=\"M20 %.0fh%.0f\" stroke=\"#222\" stroke-width=\"2\"/><text x=\"20\" y=\"%.0f\">%g m; north is up</text>\n",
		y, length_m * map->scale, y - 6, length_m);
}

void trial_map_write(const struct trial *trial, FILE *out)
{
	struct map map = {
		.trial = trial,
		.out = out,
		.points = xcalloc(trial->node_count, sizeof(*map.points)),
		.low = { INFINITY, INFINITY },
		.high = { -INFINITY, -INFINITY },
	};
	double height;

	place(&map);
	height = (map.high.y - map.low.y) * map.scale + 2 * MARGIN;
	fprintf(out,
		"<figure><svg viewBox=\"0 0 %d %.0f\" font-size=\"13\" role=\"img\" aria-label=\"Map\">\n",
		WIDTH, height);
	for (unsigned int i = 0; map.has_positions && i < trial->node_count;
	     i++)
		draw_track(&map, &trial->nodes[i].track);
	for (size_t i = 0; i < trial->link_count; i++)
		draw_link(&map, &trial->links[i]);
	for (unsigned int i = 0; i < trial->node_count; i++)
		draw_node(&map, i);
	if (map.has_positions)
		draw_scale(&map, height - 10);
	fprintf(out,
		"</svg><figcaption>%s Red caused an outage, and amber failed without causing one. "
		"Dashed links lost over a quarter of their broadcasts, thick ones are wires, and hollow nodes have no record.</figcaption></figure>\n",
		map.has_positions ?
			"Nodes are at their last positions, with their tracks in blue." :
			"Too few nodes had GPS, so they are placed by their links.");
	free(map.points);
}
