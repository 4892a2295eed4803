// SPDX-License-Identifier: GPL-2.0-only
/* Lists the measures, and reads them from a result. */
#include "results/measure.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* clang-format off */
const struct measure measures[MEASURE_COUNT] = {
	{ "delivered_percent", "total.delivered_percent", "Delivered", "%", 1, 1,
	  "delivered", "delivery", "Packets delivered" },
	{ "possible_percent", "total.possible_percent", "Possible", "%", 1, 1,
	  "possible", NULL, NULL },
	{ "delivered_of_possible_percent", "total.delivered_of_possible_percent",
	  "Delivered of possible", "%", 1, 1, NULL, NULL, NULL },
	{ "longest_outage_s", "total.longest_outage_s", "Longest outage", "s", 1, 2,
	  "outage", "outage", "Longest outage" },
	{ "longest_outage_with_path_s", "total.longest_outage_with_path_s",
	  "Longest outage with a path", "s", 1, 2, NULL, NULL, NULL },
	{ "control_bytes", "control.bytes", "Control traffic", "kB", 1e3, 0,
	  "control", "control", "Control traffic of all nodes" },
	{ "control_frames", "control.frames", "Control frames", "", 1, 0,
	  NULL, NULL, NULL },
	{ "delay_mean_ms", "total.delay_ms.mean", "Mean delay", "ms", 1, 1,
	  NULL, NULL, NULL },
	{ "delay_p50_ms", "total.delay_ms.p50", "Median delay", "ms", 1, 1,
	  NULL, NULL, NULL },
	{ "delay_p95_ms", "total.delay_ms.p95", "Delay, p95", "ms", 1, 1,
	  "p95 delay", "delay", "Delay, 95th percentile" },
	{ "delay_p99_ms", "total.delay_ms.p99", "Delay, p99", "ms", 1, 1,
	  NULL, NULL, NULL },
	{ "duplicates_percent", "total.duplicates_percent", "Duplicates", "%", 1, 2,
	  NULL, NULL, NULL },
	{ "reordered_percent", "total.reordered_percent", "Reordered", "%", 1, 2,
	  NULL, NULL, NULL },
	{ "hops_mean", "total.hops.mean", "Mean hops", "", 1, 2,
	  NULL, NULL, NULL },
	{ "goodput_bps", "total.goodput_bps", "Goodput", "kbit/s", 1e3, 1,
	  "goodput", "goodput", "Goodput" },
	{ "first_arrival_ms", "total.first_arrival_ms", "First arrival", "ms", 1, 1,
	  NULL, NULL, NULL },
	{ "airtime_s", "medium.airtime_s", "Airtime", "s", 1, 1,
	  NULL, NULL, NULL },
	{ "on_time_percent", "total.on_time_percent", "On time", "%", 1, 1,
	  "on time", "on-time", "Packets delivered within the deadline" },
	{ "control_airtime_percent", "control.airtime_percent", "Control airtime",
	  "% of the air", 1, 2, NULL, "control-airtime", "Control airtime of all nodes" },
	{ "least_goodput_bps", "total.least_goodput_bps", "Least goodput", "kbit/s", 1e3, 1,
	  NULL, NULL, NULL },
	{ "longest_stall_s", "total.longest_stall_s", "Longest TCP stall", "s", 1, 2,
	  "stall", NULL, NULL },
	{ "path_changes", "total.path_changes", "Path changes", "", 1, 0,
	  NULL, NULL, NULL },
	{ "lost_per_fault", "total.lost_per_fault", "Lost for each fault", "packets", 1, 0,
	  NULL, NULL, NULL },
	{ "peak_goodput_bps", "total.peak_goodput_bps", "Goodput at the peak", "kbit/s", 1e3, 0,
	  NULL, NULL, NULL },
	{ "recovery_s", "total.recovery_s", "Recovery from the peak", "s", 1, 1,
	  NULL, NULL, NULL },
};
/* clang-format on */

int measure_of_key(const char *key)
{
	for (int i = 0; key && i < MEASURE_COUNT; i++)
		if (!strcmp(measures[i].key, key))
			return i;
	return -1;
}

json_t *measure_find(const json_t *result, const char *path)
{
	for (;;) {
		size_t length = strcspn(path, ".");
		json_t *member = json_object_getn(result, path, length);

		if (!path[length])
			return member;
		result = member;
		path += length + 1;
	}
}

double measure_read(const struct measure *measure, const json_t *result)
{
	const json_t *value = measure_find(result, measure->path);

	return json_is_number(value) ? json_number_value(value) : NAN;
}

void measure_format(const struct measure *measure,
		    const struct statistic *statistic,
		    char text[MEASURE_TEXT_MAX])
{
	double mean = statistic->mean / measure->divisor;

	if (!statistic->count)
		snprintf(text, MEASURE_TEXT_MAX, "-");
	else if (statistic->count == 1)
		snprintf(text, MEASURE_TEXT_MAX, "%.*f", measure->decimals,
			 mean);
	else
		snprintf(text, MEASURE_TEXT_MAX, "%.*f ±%.*f",
			 measure->decimals, mean, measure->decimals,
			 statistic_ci95(statistic) / measure->divisor);
}

bool measure_is_percent(const struct measure *measure)
{
	return !strcmp(measure->unit, "%");
}
