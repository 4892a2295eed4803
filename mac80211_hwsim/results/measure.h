/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares the figures of a run that are compared across runs. */
#ifndef RESULTS_MEASURE_H
#define RESULTS_MEASURE_H

#include <jansson.h>
#include <stdbool.h>

#include "results/statistic.h"

#define MEASURE_COUNT 25
#define MEASURE_TEXT_MAX 48

struct measure {
	const char *key; /* in summary.json and the CSV files */
	const char *path; /* in a run's result, with dots */
	/* For people: the value over the divisor is in the unit. */
	const char *title, *unit;
	double divisor;
	int decimals;
	/* The short heading of its column in the terminal's table, if any. */
	const char *column;
	/* The name and heading of its plot, if any. */
	const char *plot, *plot_title;
};

extern const struct measure measures[MEASURE_COUNT];

/* Returns the index of the measure with that key, or -1. The key may be NULL. */
int measure_of_key(const char *key);
/* The member at a path such as "total.delay_ms.p50", or NULL. */
json_t *measure_find(const json_t *result, const char *path);
/* NaN where the run has no value. */
double measure_read(const struct measure *measure, const json_t *result);
/* "98.1 ±0.4", or "-" with no value. */
void measure_format(const struct measure *measure,
		    const struct statistic *statistic,
		    char text[MEASURE_TEXT_MAX]);
bool measure_is_percent(const struct measure *measure);

#endif
