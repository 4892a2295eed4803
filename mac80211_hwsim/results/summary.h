/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Groups runs by scenario, protocol and varied value. The runs of a group
 * differ only in their seed. Names are users' text, in valid UTF-8.
 */
#ifndef RESULTS_SUMMARY_H
#define RESULTS_SUMMARY_H

#include <stdint.h>

#include "lib/error.h"
#include "lib/table.h"
#include "results/measure.h"

#define SUMMARY_MAX_NAMES 256
#define SUMMARY_MAX_RUNS 100000

/* In the order in which they first came. */
struct names {
	char *name[SUMMARY_MAX_NAMES];
	unsigned int count;
};

struct group {
	/* The places of its three names in the summary's lists. */
	uint8_t key[3];
	const char *scenario, *label, *value;
	/* Results. Only the first keeps its flows, topology and weights. */
	json_t *runs;
	struct statistic statistics[MEASURE_COUNT];
};

/* Starts zeroed. */
struct summary {
	/* Every run keeps its timeline and distributions, not only a group's first. */
	bool keeps_curves;
	char *varied; /* NULL if nothing is: then the only value is "" */
	struct names scenarios, labels, values;
	/* Ordered by scenario, then label, then value. */
	struct table groups;
	size_t run_count;
	/* Runs that a sweep planned, and that have no result. */
	size_t missing_count;
};

static inline const struct group *summary_group(const struct summary *summary,
						size_t index)
{
	return summary->groups.entries[index];
}

/* Returns the name's place in the list, or the list's length. */
unsigned int names_find(const struct names *names, const char *name);
/* Takes the result over, even if it fails. */
int summary_add(struct summary *summary, const char *scenario,
		const char *label, const char *value, json_t *result,
		struct error *error);
/* Takes names that the summary holds. NULL if there is no such group. */
const struct group *summary_find(const struct summary *summary,
				 const char *scenario, const char *label,
				 const char *value);
/* Whether any group of the scenario, or with NULL of any, has measures[measure]. */
bool summary_has(const struct summary *summary, const char *scenario,
		 size_t measure);
/* Whether to show the measure. Goodput is shown only if some flow is TCP. */
bool summary_shows(const struct summary *summary, size_t measure);
/* The measure that the scenario names as its headline, or else the first. */
size_t summary_headline(const struct summary *summary, const char *scenario);
void summary_free(struct summary *summary);

#endif
