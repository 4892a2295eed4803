// SPDX-License-Identifier: GPL-2.0-only
/* Draws the next hops at the first flow's source, stacked by weight over time. */
#include "report/charts.h"
#include "util/json.h"

/* Further next hops share the last band. */
#define MAX_BANDS 10

struct bands {
	json_int_t nodes[MAX_BANDS];
	size_t count;
	bool shared, has_activity;
};

bool chart_has_weights(const struct group *group)
{
	const json_t *sample;
	size_t i;

	json_array_foreach(json_object_get(json_array_get(group->runs, 0),
					   "weights"),
			   i, sample)
		if (member_number(sample, "flow") == 0 &&
		    json_array_size(json_object_get(sample, "next_hops")))
			return true;
	return false;
}

static size_t band_of(struct bands *bands, json_int_t node)
{
	for (size_t i = 0; i < bands->count; i++)
		if (bands->nodes[i] == node)
			return i;
	if (bands->count < MAX_BANDS)
		bands->nodes[bands->count++] = node;
	else
		bands->shared = true;
	return bands->count - 1;
}

/* The columns are the time, the activity, and the top of each band. */
static void write_sample(struct plot *plot, struct bands *bands,
			 const json_t *sample)
{
	double weights[MAX_BANDS] = { 0 }, top = 0;
	const json_t *hop;
	size_t i;

	json_array_foreach(json_object_get(sample, "next_hops"), i, hop)
		weights[band_of(bands, member_integer(hop, "node"))] +=
			member_number(hop, "weight");
	plot_printf(plot, "%.9g ", member_number(sample, "time_s"));
	if (json_is_number(json_object_get(sample, "activity"))) {
		plot_printf(plot, "%g", member_number(sample, "activity"));
		bands->has_activity = true;
	} else {
		plot_printf(plot, "NaN");
	}
	for (i = 0; i < MAX_BANDS; i++) {
		top += weights[i];
		plot_printf(plot, " %g", top);
	}
	plot_printf(plot, "\n");
}

void chart_weights(struct plot *plot, const struct group *group)
{
	const json_t *result = json_array_get(group->runs, 0);
	const json_t *flow = json_array_get(json_object_get(result, "flows"),
					    0);
	struct bands bands = { 0 };
	const json_t *sample;
	size_t i;

	plot_begin(plot, 340);
	plot_printf(plot, "$samples << end\n");
	json_array_foreach(json_object_get(result, "weights"), i, sample)
		if (member_number(sample, "flow") == 0)
			write_sample(plot, &bands, sample);
	plot_printf(
		plot, "end\nset title %s",
		plot_quote(
			plot, "%s on %s%s%s: next hops of node %s towards %s",
			group->label, group->scenario,
			*group->value ? " at " : "", group->value,
			chart_node_name(result, member_integer(flow, "source")),
			chart_node_name(result,
					member_integer(flow, "destination"))));
	plot_printf(
		plot,
		"\nset xlabel 'Time (s), seed %lld'\nset ylabel 'Weight'\n"
		"set autoscale xfix\nset yrange [0:1.02]\n"
		"set key outside right top Left reverse samplen 2\nplot NaN notitle",
		member_integer(result, "seed"));
	for (i = bands.count; i-- > 0;)
		plot_printf(
			plot,
			", $samples using 1:%zu with filledcurves y=0 fc '%s' title %s",
			i + 3, plot_colour(i),
			bands.shared && i == MAX_BANDS - 1 ?
				"'others'" :
				plot_quote(plot, "via %s",
					   chart_node_name(result,
							   bands.nodes[i])));
	if (bands.has_activity)
		plot_printf(
			plot,
			", $samples using 1:2 with lines lc 'black' lw 1.5 title 'activity'");
	plot_printf(plot, "\n");
}
