// SPDX-License-Identifier: GPL-2.0-only
/* Groups runs, and refuses those that cannot be averaged. */
#include "results/summary.h"

#include <stdlib.h>
#include <string.h>

#include "util/array.h"
#include "util/memory.h"

static unsigned int names_find(const struct names *names, const char *name)
{
	unsigned int i = 0;

	while (i < names->count && strcmp(names->name[i], name) != 0)
		i++;
	return i;
}

static const char *names_add(struct names *names, const char *name)
{
	unsigned int i = names_find(names, name);

	if (i == SUMMARY_MAX_NAMES)
		return NULL;
	if (i == names->count)
		names->name[names->count++] = memory_require(strdup(name));
	return names->name[i];
}

static void names_free(struct names *names)
{
	for (unsigned int i = 0; i < names->count; i++)
		free(names->name[i]);
}

static size_t sort_key(const struct summary *summary, const struct group *group)
{
	size_t order = names_find(&summary->scenarios, group->scenario);

	order = order * SUMMARY_MAX_NAMES +
		names_find(&summary->labels, group->label);
	return order * SUMMARY_MAX_NAMES +
	       names_find(&summary->values, group->value);
}

/* Where the group is, or belongs. */
static size_t position(const struct summary *summary, const struct group *key)
{
	size_t low = 0, high = summary->group_count;
	size_t wanted = sort_key(summary, key);

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (sort_key(summary, &summary->groups[middle]) < wanted)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool is_at(const struct summary *summary, size_t at,
		  const struct group *key)
{
	return at < summary->group_count &&
	       sort_key(summary, &summary->groups[at]) ==
		       sort_key(summary, key);
}

const struct group *summary_find(const struct summary *summary,
				 const char *scenario, const char *label,
				 const char *value)
{
	const struct group key = { .scenario = scenario,
				   .label = label,
				   .value = value };
	size_t at = position(summary, &key);

	return is_at(summary, at, &key) ? &summary->groups[at] : NULL;
}

static struct group *make_group(struct summary *summary,
				const struct group *key)
{
	size_t at = position(summary, key);
	struct group *groups;

	if (is_at(summary, at, key))
		return &summary->groups[at];
	groups = array_reserve(summary->groups, summary->group_count);
	memmove(&groups[at + 1], &groups[at],
		(summary->group_count++ - at) * sizeof(*groups));
	groups[at] = *key;
	groups[at].runs = json_array();
	return &groups[at];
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

static int group_add(struct group *group, json_t *result, struct error *error)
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
		json_object_del(result, "timeline");
	}
	json_array_append(group->runs, result);
	return 0;
}

int summary_add(struct summary *summary, const char *scenario,
		const char *label, const char *value, json_t *result,
		struct error *error)
{
	const struct group key = {
		.scenario = names_add(&summary->scenarios, scenario),
		.label = names_add(&summary->labels, label),
		.value = names_add(&summary->values, value),
	};
	int status;

	if (key.scenario && key.label && key.value &&
	    summary->run_count < SUMMARY_MAX_RUNS)
		status = group_add(make_group(summary, &key), result, error);
	else
		status = error_set(
			error,
			"a report holds at most %d runs, and %d each of scenarios, protocols and values",
			SUMMARY_MAX_RUNS, SUMMARY_MAX_NAMES);
	summary->run_count += !status;
	json_decref(result);
	return status;
}

bool summary_has(const struct summary *summary, size_t measure)
{
	for (size_t i = 0; i < summary->group_count; i++)
		if (summary->groups[i].statistics[measure].count)
			return true;
	return false;
}

bool summary_features(const struct summary *summary, size_t measure)
{
	if (strcmp(measures[measure].key, "goodput_bps") != 0)
		return summary_has(summary, measure);
	for (size_t i = 0; i < summary->group_count; i++) {
		const json_t *first = json_array_get(summary->groups[i].runs,
						     0);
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
	for (size_t i = 0; i < summary->group_count; i++)
		json_decref(summary->groups[i].runs);
	free(summary->groups);
	free(summary->varied);
	names_free(&summary->scenarios);
	names_free(&summary->labels);
	names_free(&summary->values);
}
