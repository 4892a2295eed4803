// SPDX-License-Identifier: GPL-2.0-only
/* Holds what several kinds of chart need. */
#include "report/charts.h"

#include <math.h>

#include "util/json.h"

bool chart_estimate(const struct group *group, size_t measure,
		    struct estimate *estimate)
{
	const struct statistic *statistic;
	double margin;

	if (!group || !group->statistics[measure].count)
		return false;
	statistic = &group->statistics[measure];
	margin = fmax(statistic_ci95(statistic), 0) / measures[measure].divisor;
	estimate->mean = statistic->mean / measures[measure].divisor;
	estimate->low = fmax(estimate->mean - margin, 0);
	estimate->high = estimate->mean + margin;
	if (measure_is_percent(&measures[measure]))
		estimate->high = fmin(estimate->high, 100);
	return true;
}

void chart_put_title(struct plot *plot, const char *title, size_t measure)
{
	if (*measures[measure].unit)
		plot_printf(plot, "'%s (%s)'", title, measures[measure].unit);
	else
		plot_printf(plot, "'%s'", title);
}

const char *chart_node_name(const json_t *result, json_int_t node)
{
	const json_t *nodes = measure_find(result, "topology.nodes");

	return member_text(json_array_get(nodes, node), "name") ?: "?";
}
