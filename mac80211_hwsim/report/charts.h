/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares the kinds of chart in a report. Each begins a plot and writes its script. */
#ifndef REPORT_CHARTS_H
#define REPORT_CHARTS_H

#include <stddef.h>

#include "report/plot.h"
#include "results/summary.h"

/* In place of a measure: that which each scenario names. */
#define CHART_HEADLINES MEASURE_COUNT

/* A panel for each scenario, with a bar for each protocol. */
void chart_bars(struct plot *plot, const struct summary *summary,
		size_t measure);
/* A line for each protocol, against the varied value. */
void chart_lines(struct plot *plot, const struct summary *summary,
		 const char *scenario, size_t measure);

#define CHART_MAX_CURVES 14

/* A distribution in a result, or else a ratio of two columns of its timeline. */
struct curve {
	const char *name, *x_title, *y_title;
	const char *distribution;
	/* With no @per, it is per second. */
	const char *amount, *per;
	double scale;
};

/* Ends with a zeroed row. */
extern const struct curve curves[];

/* A curve for each of at most CHART_MAX_CURVES groups. False if none has data. */
bool chart_curves(struct plot *plot, const struct summary *summary,
		  const struct curve *curve);

/*
 * A route has the names of its "node" and "destination", "faults" and "samples".
 * Those are as in a result, but with each node's "name". False if it has no hop.
 */
bool chart_selection(struct plot *plot, const json_t *route);
json_t *chart_route_of_result(const json_t *result, size_t flow);

/* These two draw a group's first run, if it has what they need. */
bool chart_has_topology(const struct group *group);
void chart_topology(struct plot *plot, const struct group *group);
bool chart_has_weights(const struct group *group);
void chart_weights(struct plot *plot, const struct group *group);

/* A mean and its confidence interval, in the measure's unit and range. */
struct estimate {
	double mean, low, high;
};

/* False if the group, which may be NULL, has no value for the measure. */
bool chart_estimate(const struct group *group, size_t measure,
		    struct estimate *estimate);
/* Adds a quoted title to the script, with the measure's unit if it has one. */
void chart_put_title(struct plot *plot, const char *title, size_t measure);
/* A node's name in a result's topology. */
const char *chart_node_name(const json_t *result, json_int_t node);

#endif
