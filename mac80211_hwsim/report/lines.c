// SPDX-License-Identifier: GPL-2.0-only
/* Draws a line for each protocol, against the varied value. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "report/charts.h"
#include "util/array.h"

/* Positive values that span this ratio get a logarithmic axis. */
#define LOGARITHMIC_SPAN 30
#define MAX_TICS 16

/* Numbers with one unit are placed by their value, and other values evenly. */
static bool place_values(const struct names *values,
			 double x[SUMMARY_MAX_NAMES])
{
	const char *first_unit = NULL;
	bool numeric = true;
	char *unit;

	for (unsigned int i = 0; i < values->count; i++) {
		x[i] = strtod(values->name[i], &unit);
		first_unit = first_unit ?: unit;
		numeric &= unit != values->name[i] && isfinite(x[i]) &&
			   !strcmp(unit, first_unit);
	}
	for (unsigned int i = 0; !numeric && i < values->count; i++)
		x[i] = i;
	return numeric;
}

static void set_x_axis(struct plot *plot, const struct summary *summary,
		       double x[SUMMARY_MAX_NAMES])
{
	const struct names *values = &summary->values;
	bool numeric = place_values(values, x);
	double least = INFINITY, most = -INFINITY, margin;

	for (unsigned int i = 0; i < values->count; i++) {
		least = fmin(least, x[i]);
		most = fmax(most, x[i]);
	}
	margin = most > least ? (most - least) / 25 : 1;
	if (least > 0 && most / least >= LOGARITHMIC_SPAN)
		plot_printf(plot, "set logscale x\nset xrange [%g:%g]\n",
			    least / 1.2, most * 1.2);
	else
		plot_printf(plot, "set xrange [%g:%g]\n", least - margin,
			    most + margin);
	plot_printf(plot, "set xlabel %s\n",
		    plot_quote(plot, "%s", summary->varied));
	if (numeric && values->count > MAX_TICS)
		return;
	plot_printf(plot, "set xtics (");
	for (unsigned int i = 0; i < values->count; i++)
		plot_printf(plot, "%s %g%s",
			    plot_quote(plot, "%s", values->name[i]), x[i],
			    i + 1 < values->count ? ", " : ")\n");
}

/* Returns how many points the protocol has. */
static unsigned int write_points(struct plot *plot,
				 const struct summary *summary,
				 const char *scenario, unsigned int label,
				 size_t measure,
				 const double x[SUMMARY_MAX_NAMES])
{
	unsigned int count = 0;
	struct estimate point;

	plot_printf(plot, "$line%u << end\n", label);
	for (unsigned int i = 0; i < summary->values.count; i++) {
		if (!chart_estimate(summary_find(summary, scenario,
						 summary->labels.name[label],
						 summary->values.name[i]),
				    measure, &point))
			continue;
		plot_printf(plot, "%g %g %g %g\n", x[i], point.mean, point.low,
			    point.high);
		count++;
	}
	plot_printf(plot, "end\n");
	return count;
}

void chart_lines(struct plot *plot, const struct summary *summary,
		 const char *scenario, size_t measure)
{
	static const int shapes[] = { 7, 5, 9, 11, 13, 6, 4 };
	const struct measure *what = &measures[measure];
	unsigned int points[SUMMARY_MAX_NAMES];
	double x[SUMMARY_MAX_NAMES] = { 0 };

	plot_begin(plot, plot->is_column ? 260 + 20 * summary->labels.count :
					   420 + 12 * summary->labels.count);
	set_x_axis(plot, summary, x);
	if (!plot->is_column)
		plot_printf(
			plot, "set title %s\n",
			plot_quote(plot,
				   "%s on %s, with 95%% confidence intervals",
				   what->plot_title, scenario));
	plot_printf(plot, "set ylabel ");
	chart_put_title(plot, what->title, measure);
	plot_printf(plot, "\nset yrange %s\n",
		    measure_is_percent(what) ? "[*<99:100]" : "[0:1<*]");
	plot_printf(plot, "set grid ytics ls 100\nset errorbars 0.6\n"
			  "set key below Left reverse spacing 1.3\n");
	for (unsigned int i = 0; i < summary->labels.count; i++)
		points[i] = write_points(plot, summary, scenario, i, measure,
					 x);
	plot_printf(plot, "plot NaN notitle");
	for (unsigned int i = 0; i < summary->labels.count; i++) {
		if (!points[i])
			continue;
		plot_printf(plot,
			    ", $line%u with yerrorbars lc '%s' pt 0 notitle", i,
			    plot_colour(i));
		plot_printf(
			plot,
			", $line%u using 1:2 smooth unique with linespoints lc '%s' lw 2 dt %s pt %d ps 0.8 title %s",
			i, plot_colour(i), plot_dashes(i),
			shapes[i % ARRAY_COUNT(shapes)],
			plot_quote(plot, "%s", summary->labels.name[i]));
	}
	plot_printf(plot, "\n");
}
