// SPDX-License-Identifier: GPL-2.0-only
/* Prints a summary as JSON. */
#include "results/export.h"

static json_t *describe_statistic(const struct statistic *statistic)
{
	if (!statistic->count)
		return json_null();
	/* json_real() gives NULL for NaN. */
	return json_pack("{so? so? sf sf si}", "mean",
			 json_real(statistic->mean), "ci95",
			 json_real(statistic_ci95(statistic)), "min",
			 statistic->min, "max", statistic->max, "count",
			 statistic->count);
}

static json_t *describe_group(const struct summary *summary,
			      const struct group *group)
{
	const json_t *first = json_array_get(group->runs, 0);
	json_t *seeds = json_array(), *figures = json_object();
	const json_t *run;
	size_t i;

	json_array_foreach(group->runs, i, run)
		json_array_append(seeds, json_object_get(run, "seed"));
	for (i = 0; i < MEASURE_COUNT; i++)
		json_object_set_new(figures, measures[i].key,
				    describe_statistic(&group->statistics[i]));
	return json_pack("{ss ss ss? so sO? sO? sO? sO? so}", "scenario",
			 group->scenario, "protocol", group->label, "value",
			 summary->varied ? group->value : NULL, "seeds", seeds,
			 "overrides", measure_find(first, "scenario.overrides"),
			 "routing", json_object_get(first, "protocol"), "place",
			 json_object_get(first, "place"), "versions",
			 json_object_get(first, "versions"), "measures",
			 figures);
}

void export_json(const struct summary *summary, FILE *out)
{
	json_t *groups = json_array(), *whole;

	for (size_t i = 0; i < summary->groups.count; i++)
		json_array_append_new(
			groups,
			describe_group(summary, summary_group(summary, i)));
	whole = json_pack("{ss si ss? sI so}", "format", "maras-lab-summary",
			  "version", 1, "varied", summary->varied,
			  "missing_runs", (json_int_t)summary->missing_count,
			  "groups", groups);
	json_dumpf(whole, out, JSON_INDENT(1) | JSON_REAL_PRECISION(10));
	fputc('\n', out);
	json_decref(whole);
}
