/* SPDX-License-Identifier: GPL-2.0-only */
/* The result of a run, as Documentation/lab/results.md gives it. */
#ifndef RUN_RESULT_H
#define RUN_RESULT_H

#include <jansson.h>
#include <stdio.h>

#include "run/routing/routing.h"
#include "scenario/scenario.h"

#define RESULT_FORMAT "maras-lab-result"
#define RESULT_VERSION 1

/* What was run, where, and for how long. */
struct result_origin {
	const struct scenario_request *request;
	const struct scenario *scenario;
	const struct routing *routing;
	bool oracle;
	const char *place;
	double wall_s;
};

/* Joins what experiment_run() measured to what was run. NULL on error. */
json_t *result_build(const struct result_origin *origin, json_t *measured,
		     struct error *error);
/* A few lines for a person. */
void result_print(const json_t *result, FILE *file);

#endif
