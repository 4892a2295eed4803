// SPDX-License-Identifier: GPL-2.0-only
/* Draws a bar for each protocol, in a panel for each scenario. */
#include <math.h>

#include "report/charts.h"
#include "util/text.h"

/* In pixels. */
#define BAR_PITCH 23
#define HEADING 46
#define PANEL_HEADING 46
#define FOOTING 34
#define FIGURES_WIDTH 62
#define CHARACTER 7
#define MAX_LABELS_WIDTH 420

#define PANELS_ACROSS 3

struct layout {
	int height, left, panel_width, panel_height;
	unsigned int across;
};

static struct layout lay_out(const struct summary *summary)
{
	unsigned int panels = summary->scenarios.count;
	unsigned int down = (panels + PANELS_ACROSS - 1) / PANELS_ACROSS ?: 1;
	struct layout layout = { .across = (panels + down - 1) / down ?: 1 };

	for (unsigned int i = 0; i < summary->labels.count; i++)
		layout.left =
			fmax(layout.left,
			     CHARACTER * text_width(summary->labels.name[i]));
	layout.left = fmin(layout.left + 30, MAX_LABELS_WIDTH);
	layout.panel_width = (PLOT_WIDTH - layout.left) / layout.across;
	layout.panel_height = PANEL_HEADING + BAR_PITCH * summary->labels.count;
	layout.height = HEADING + down * layout.panel_height + FOOTING;
	return layout;
}

static void place_panel(struct plot *plot, const struct layout *layout,
			unsigned int index)
{
	unsigned int row = index / layout->across,
		     column = index % layout->across;
	double left = layout->left + column * layout->panel_width;
	double top = layout->height - HEADING - row * layout->panel_height;

	plot_printf(
		plot,
		"set margins at screen %f, at screen %f, at screen %f, at screen %f\n",
		(left + FIGURES_WIDTH) / PLOT_WIDTH,
		(left + layout->panel_width - 12) / PLOT_WIDTH,
		(top - layout->panel_height) / layout->height,
		(top - PANEL_HEADING) / layout->height);
}

static void name_bars(struct plot *plot, const struct summary *summary)
{
	plot_printf(plot,
		    "set ytics scale 0 textcolor '#333333' offset screen %f (",
		    (double)-FIGURES_WIDTH / PLOT_WIDTH + 0.01);
	for (unsigned int i = 0; i < summary->labels.count; i++)
		plot_printf(plot, "%s %u%s",
			    plot_quote(plot, "%s", summary->labels.name[i]), i,
			    i + 1 < summary->labels.count ? ", " : ")\n");
}

static void draw_bar(struct plot *plot, unsigned int row, double length,
		     const char *colour)
{
	plot_printf(
		plot,
		"set object rectangle from 0, %u - 0.37 to %g, %u + 0.37 fc '%s' fs solid noborder noclip\n",
		row, length, row, colour);
}

static void draw_panel(struct plot *plot, const struct summary *summary,
		       const char *scenario, size_t measure)
{
	bool is_headline = measure == CHART_HEADLINES;
	struct estimate bar;
	double longest;

	plot_printf(plot,
		    "set label %s at graph 0, 1 offset 0, %g font ',15'\n",
		    plot_quote(plot, "%s", scenario), is_headline ? 1.5 : 0.6);
	if (is_headline) {
		measure = summary_headline(summary, scenario);
		plot_printf(
			plot,
			"set label '%s, %s' at graph 0, 1 offset 0, 0.6 font ',11' tc '#666666'\n",
			measures[measure].title, measures[measure].unit);
	}
	longest = measure_is_percent(&measures[measure]) ? 100 : 1e-9;
	for (unsigned int i = 0; i < summary->labels.count; i++) {
		if (!chart_estimate(summary_find(summary, scenario,
						 summary->labels.name[i], ""),
				    measure, &bar))
			continue;
		longest = fmax(longest, bar.high);
		if (measure_is_percent(&measures[measure]))
			draw_bar(plot, i, 100, "#eeeeee");
		draw_bar(plot, i, bar.mean, plot_colour(i));
		if (bar.high > bar.low)
			plot_printf(
				plot,
				"set arrow from %g, %u to %g, %u nohead front lc '#222222' lw 1.3\n",
				bar.low, i, bar.high, i);
		plot_printf(plot,
			    "set label '%.*f' at 0, %u right offset -0.7, 0\n",
			    measures[measure].decimals, bar.mean, i);
	}
	plot_printf(plot,
		    "plot [0:%g] [%u - 0.5:-0.5] -1 notitle\n"
		    "unset label; unset object; unset arrow; unset ytics\n",
		    longest, summary->labels.count);
}

static void write_captions(struct plot *plot, const struct summary *summary,
			   const struct layout *layout, size_t measure)
{
	size_t fewest = SUMMARY_MAX_RUNS, most = 0;

	for (size_t i = 0; i < summary->groups.count; i++) {
		fewest = fmin(fewest,
			      json_array_size(summary_group(summary, i)->runs));
		most = fmax(most,
			    json_array_size(summary_group(summary, i)->runs));
	}
	plot_printf(plot, "set label ");
	if (measure == CHART_HEADLINES)
		plot_printf(plot, "'Each scenario by its headline measure'");
	else
		chart_put_title(plot,
				measures[measure].plot_title ?:
					measures[measure].title,
				measure);
	plot_printf(plot, " at screen 0.5, %f center font ',17'\n",
		    1 - 24.0 / layout->height);
	plot_printf(plot, "set label '");
	if (most == 1)
		plot_printf(plot, "One seed.");
	else if (fewest == most)
		plot_printf(plot, "Means over %zu seeds", most);
	else
		plot_printf(plot, "Means over %zu to %zu seeds", fewest, most);
	plot_printf(plot,
		    "%s%s' at screen 0.5, %f center font ',11' tc '#666666'\n",
		    most > 1 ? "; lines are 95% confidence intervals." : "",
		    summary->scenarios.count > 1 &&
				    (measure == CHART_HEADLINES ||
				     !measure_is_percent(&measures[measure])) ?
			    " Each panel has its own scale." :
			    "",
		    14.0 / layout->height);
}

void chart_bars(struct plot *plot, const struct summary *summary,
		size_t measure)
{
	struct layout layout = lay_out(summary);

	plot_begin(plot, layout.height);
	plot_printf(plot, "set multiplot\nset border 2\nunset xtics\n");
	write_captions(plot, summary, &layout, measure);
	for (unsigned int i = 0; i < summary->scenarios.count; i++) {
		place_panel(plot, &layout, i);
		if (i % layout.across == 0)
			name_bars(plot, summary);
		draw_panel(plot, summary, summary->scenarios.name[i], measure);
	}
	plot_printf(plot, "unset multiplot\n");
}
