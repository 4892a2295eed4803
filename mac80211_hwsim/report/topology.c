// SPDX-License-Identifier: GPL-2.0-only
/* Draws the nodes and links of one run. */
#include <math.h>
#include <stdlib.h>

#include "report/charts.h"
#include "report/layout.h"
#include "scenario/scenario.h"
#include "util/json.h"
#include "util/memory.h"

/* More would hide the network, or make a page too large to open. */
#define MAX_NAMED_NODES 100
#define MAX_DRAWN_LINKS 20000

struct drawing {
	const json_t *result;
	struct point points[SCENARIO_MAX_RUN_NODES];
	struct edge edges[MAX_DRAWN_LINKS];
	size_t count, edge_count;
	bool in_metres, cut;
};

bool chart_has_topology(const struct group *group)
{
	size_t count = json_array_size(
		measure_find(json_array_get(group->runs, 0), "topology.nodes"));

	return count && count <= SCENARIO_MAX_RUN_NODES;
}

static void read_drawing(struct drawing *drawing)
{
	const json_t *nodes = measure_find(drawing->result, "topology.nodes");
	json_int_t from, to;
	double delivery;
	json_t *item;
	size_t i;

	drawing->count = json_array_size(nodes);
	drawing->in_metres = true;
	json_array_foreach(nodes, i, item)
		if (json_unpack(item, "{sF sF}", "x_m", &drawing->points[i].x,
				"y_m", &drawing->points[i].y))
			drawing->in_metres = false;
	json_array_foreach(measure_find(drawing->result, "topology.links"), i,
			   item) {
		if (json_unpack(item, "{sI sI sF}", "from", &from, "to", &to,
				"delivery", &delivery) ||
		    (size_t)from >= drawing->count ||
		    (size_t)to >= drawing->count)
			continue;
		drawing->cut = drawing->edge_count == MAX_DRAWN_LINKS;
		if (!drawing->cut)
			drawing->edges[drawing->edge_count++] =
				(struct edge){ from, to, delivery };
	}
	if (!drawing->in_metres)
		layout_by_hops(drawing->points, drawing->count, drawing->edges,
			       drawing->edge_count);
}

/* Both axes have one scale, and the picture is as tall as that needs. */
static void set_frame(struct plot *plot, const struct drawing *drawing)
{
	struct point least = drawing->points[0], most = least;
	double margin;

	for (size_t i = 0; i < drawing->count; i++) {
		least.x = fmin(least.x, drawing->points[i].x);
		least.y = fmin(least.y, drawing->points[i].y);
		most.x = fmax(most.x, drawing->points[i].x);
		most.y = fmax(most.y, drawing->points[i].y);
	}
	margin = fmax(fmax(most.x - least.x, most.y - least.y) / 16, 0.1);
	plot_begin(plot,
		   fmin(680, 170 + 700 * (most.y - least.y + 2 * margin) /
					     (most.x - least.x + 2 * margin)));
	plot_printf(
		plot,
		"set size ratio -1\nset xrange [%.9g:%.9g]\nset yrange [%.9g:%.9g]\n",
		least.x - margin, most.x + margin, least.y - margin,
		most.y + margin);
	plot_printf(plot, "set xlabel '%s; rings mark the ends of flows'\n",
		    drawing->in_metres ? "Metres" : "Laid out by hops");
	if (!drawing->in_metres)
		plot_printf(plot, "unset border\nunset xtics\nunset ytics\n");
}

/* Each direction of a link is the half of the line that starts at its sender. */
static void write_data(struct plot *plot, const struct drawing *drawing)
{
	json_int_t ends[2];
	json_t *flow;
	size_t i;

	plot_printf(plot, "$links << end\n");
	for (i = 0; i < drawing->edge_count; i++) {
		const struct point *from =
			&drawing->points[drawing->edges[i].from];
		const struct point *to = &drawing->points[drawing->edges[i].to];

		plot_printf(plot, "%.9g %.9g %g %g %g\n", from->x, from->y,
			    (to->x - from->x) / 2, (to->y - from->y) / 2,
			    100 * drawing->edges[i].delivery);
	}
	plot_printf(plot, "end\n$nodes << end\n");
	for (i = 0; i < drawing->count; i++)
		plot_printf(plot, "%.9g %.9g\n", drawing->points[i].x,
			    drawing->points[i].y);
	plot_printf(plot, "end\n$ends << end\n");
	json_array_foreach(json_object_get(drawing->result, "flows"), i, flow) {
		if (json_unpack(flow, "{sI sI}", "source", &ends[0],
				"destination", &ends[1]))
			continue;
		for (int e = 0; e < 2 && (size_t)ends[e] < drawing->count; e++)
			plot_printf(plot, "%.9g %.9g\n",
				    drawing->points[ends[e]].x,
				    drawing->points[ends[e]].y);
	}
	plot_printf(plot, "end\n");
}

static void draw(struct plot *plot, const struct drawing *drawing,
		 const char *scenario)
{
	set_frame(plot, drawing);
	write_data(plot, drawing);
	plot_printf(plot, "set title %s\n",
		    plot_quote(plot, "%s when the traffic starts, seed %lld%s",
			       scenario,
			       member_integer(drawing->result, "seed"),
			       drawing->cut ? " (some links left out)" : ""));
	for (size_t i = 0;
	     drawing->count <= MAX_NAMED_NODES && i < drawing->count; i++)
		plot_printf(
			plot,
			"set label %s at %.9g, %.9g offset 0.7, 0.5 front font ',10'\n",
			plot_quote(plot, "%s",
				   chart_node_name(drawing->result, i)),
			drawing->points[i].x, drawing->points[i].y);
	plot_printf(
		plot,
		"set palette defined (0 '#d55e00', 60 '#f0c060', 100 '#9dc3dc')\n"
		"set cbrange [0:100]\nset cbtics 50\nset cblabel 'Frames that arrive (%%)'\n"
		"unset key\n"
		"plot $nodes with dots");
	if (drawing->edge_count)
		plot_printf(plot,
			    ", $links with vectors nohead lc palette lw 1.2");
	plot_printf(plot, ", $nodes with points pt 7 ps 0.7 lc '#333333'");
	if (json_array_size(json_object_get(drawing->result, "flows")))
		plot_printf(
			plot,
			", $ends with points pt 6 ps 1.6 lw 2 lc '#009e73'");
	plot_printf(plot, "\n");
}

void chart_topology(struct plot *plot, const struct group *group)
{
	struct drawing *drawing = xcalloc(1, sizeof(*drawing));

	drawing->result = json_array_get(group->runs, 0);
	read_drawing(drawing);
	draw(plot, drawing, group->scenario);
	free(drawing);
}
