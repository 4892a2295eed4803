/* SPDX-License-Identifier: GPL-2.0-only */
/* Builds the result of a run, as Documentation/lab/results.md gives it. */
#ifndef RUN_RESULT_H
#define RUN_RESULT_H

#include <jansson.h>
#include <stdio.h>

#include "run/setup.h"

#define RESULT_FORMAT "maras-lab-result"
#define RESULT_VERSION 1

/* Joins the measures to what was run. NULL if a name is not UTF-8. */
json_t *result_build(const struct setup *setup, bool oracle, double wall_s,
		     json_t *measured);
/* A few lines for a person. */
void result_print(const json_t *result, FILE *file);

#endif
