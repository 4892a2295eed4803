/* SPDX-License-Identifier: GPL-2.0-only */
/* A scenario in figures, as "maras-lab describe" shows it. */
#ifndef SCENARIO_LOAD_SUMMARY_H
#define SCENARIO_LOAD_SUMMARY_H

#include <jansson.h>

#include "scenario/scenario.h"

/* The fields are listed in Documentation/lab/scenarios.md. NULL on error. */
json_t *summary_of(const struct scenario *scenario, struct error *error);

#endif
