// SPDX-License-Identifier: GPL-2.0-only
/* Groups runs, and refuses those that cannot be averaged. */
#include "results/summary.h"

#include <stdlib.h>
#include <string.h>

#include "util/array.h"
#include "util/memory.h"

unsigned int names_find(const struct names *names, const char *name)
{
	unsigned int i = 0;

	while (i < names->count && strcmp(names->name[i], name) != 0)
		i++;
	return i;
}

static void names_free(struct names *names)
{
	for (unsigned int i = 0; i < names->count; i++)
		free(names->name[i]);
}

/* Returns the name's place in the list, or -1 if the list is full. */
static int names_add(struct names *names, const char *name)
{
	unsigned int i = names_find(names, name);

	if (i == SUMMARY_MAX_NAMES)
		return -1;
	if (i == names->count)
		names->name[names->count++] = memory_require(strdup(name));
	return (int)i;
}

const struct group *summary_find(const struct summary *summary,
				 const char *scenario, const char *label,
				 const char *value)
{
	const uint8_t key[] = { names_find(&summary->scenarios, scenario),
				names_find(&summary->labels, label),
				names_find(&summary->values, value) };

	return table_find(&summary->groups, key);
}

/* Returns NULL if the summary is full. */
static struct group *make_group(struct summary *summary, const char *scenario,
				const char *label, const char *value)
{
	int s = names_add(&summary->scenarios, scenario);
	int l = names_add(&summary->labels, label);
	int v = names_add(&summary->values, value);
	const uint8_t key[] = { s, l, v };
	struct group *group;

	if (s < 0 || l < 0 || v < 0 || summary->run_count == SUMMARY_MAX_RUNS)
		return NULL;
	if (!summary->groups.limit)
		table_init(&summary->groups, sizeof(key), sizeof(*group),
			   SUMMARY_MAX_RUNS);
	group = memory_require(table_add(&summary->groups, key));
	group->scenario = summary->scenarios.name[s];
	group->label = summary->labels.name[l];
	group->value = summary->values.name[v];
	group->runs = group->runs ?: json_array();
	return group;
}

/* The first part of a result in which two runs differ, though they should not. */
static const char *difference(const json_t *first, const json_t *result)
{
	static const char *const alike[] = { "scenario.overrides", "protocol",
					     "place", "versions" };

	for (size_t i = 0; first && i < ARRAY_COUNT(alike); i++) {
		const json_t *ours = measure_find(first, alike[i]);
		const json_t *theirs = measure_find(result, alike[i]);

		if (ours != theirs && !json_equal(ours, theirs))
			return alike[i];
	}
	return NULL;
}

static int group_add(struct group *group, json_t *result, bool keeps_curves,
		     struct error *error)
{
	const char *differing = difference(json_array_get(group->runs, 0),
					   result);
	const json_t *seed = json_object_get(result, "seed");
	const json_t *run;
	size_t i;

	if (differing)
		return error_set(
			error,
			"runs of \"%s\" on \"%s\" differ in their %s, and cannot be averaged; report them apart",
			group->label, group->scenario, differing);
	/* A run that counted twice would narrow the interval. */
	json_array_foreach(group->runs, i, run)
		if (json_equal(json_object_get(run, "seed"), seed))
			return error_set(
				error,
				"a second run of \"%s\" on \"%s\" with seed %lld; leave one out, or give it another label",
				group->label, group->scenario,
				json_integer_value(seed));
	for (i = 0; i < MEASURE_COUNT; i++)
		statistic_add(&group->statistics[i],
			      measure_read(&measures[i], result));
	if (json_array_size(group->runs)) {
		json_object_del(result, "flows");
		json_object_del(result, "topology");
		json_object_del(result, "weights");
	}
	if (json_array_size(group->runs) && !keeps_curves) {
		json_object_del(result, "timeline");
		json_object_del(result, "distributions");
	}
	json_array_append(group->runs, result);
	return 0;
}

int summary_add(struct summary *summary, const char *scenario,
		const char *label, const char *value, json_t *result,
		struct error *error)
{
	struct group *group = make_group(summary, scenario, label, value);
	int status;

	if (group)
		status = group_add(group, result, summary->keeps_curves, error);
	else
		status = error_set(
			error,
			"a report holds at most %d runs, and %d each of scenarios, protocols and values",
			SUMMARY_MAX_RUNS, SUMMARY_MAX_NAMES);
	summary->run_count += !status;
	json_decref(result);
	return status;
}

bool summary_has(const struct summary *summary, const char *scenario,
		 size_t measure)
{
	for (size_t i = 0; i < summary->groups.count; i++)
		if ((!scenario ||
		     summary_group(summary, i)->scenario == scenario) &&
		    summary_group(summary, i)->statistics[measure].count)
			return true;
	return false;
}

size_t summary_headline(const struct summary *summary, const char *scenario)
{
	const json_t *run = NULL;
	int measure;

	for (size_t i = 0; !run && i < summary->groups.count; i++)
		if (summary_group(summary, i)->scenario == scenario)
			run = json_array_get(summary_group(summary, i)->runs,
					     0);
	measure = measure_of_key(
		json_string_value(measure_find(run, "scenario.headline")));
	return measure < 0 ? 0 : measure;
}

bool summary_shows(const struct summary *summary, size_t measure)
{
	if (strcmp(measures[measure].key, "goodput_bps") != 0)
		return summary_has(summary, NULL, measure);
	for (size_t i = 0; i < summary->groups.count; i++) {
		const json_t *first =
			json_array_get(summary_group(summary, i)->runs, 0);
		const json_t *flow;
		size_t f;

		json_array_foreach(json_object_get(first, "flows"), f, flow)
			if (json_object_get(flow, "received_bytes"))
				return true;
	}
	return false;
}

void summary_free(struct summary *summary)
{
	for (size_t i = 0; i < summary->groups.count; i++)
		json_decref(summary_group(summary, i)->runs);
	table_clear(&summary->groups);
	free(summary->varied);
	names_free(&summary->scenarios);
	names_free(&summary->labels);
	names_free(&summary->values);
}
