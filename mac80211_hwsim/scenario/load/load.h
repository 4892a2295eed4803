/* SPDX-License-Identifier: GPL-2.0-only */
/* Makes a scenario from its file, or from a map or trace of another program. */
#ifndef SCENARIO_LOAD_LOAD_H
#define SCENARIO_LOAD_LOAD_H

#include "scenario/scenario.h"

/* NULL on error. Reads files only here, relative to the current directory. */
struct scenario *scenario_load(const struct scenario_request *request,
			       struct error *error);
/* The same, with the bytes of the file request->name given in memory. */
struct scenario *scenario_parse(const struct scenario_request *request,
				const void *bytes, size_t size,
				struct error *error);
/* Whether the scenario has "file = $data". False too if it cannot be read. */
bool scenario_takes_data(const char *name);

/* The shipped scenarios, from index 0; NULL past the last. */
const char *scenario_shipped_name(size_t index);
/* The file's text, or NULL if no shipped scenario has that name. */
const char *scenario_shipped_text(const char *name);

/* Gives the figures of Documentation/lab/scenarios.md, or NULL on error. */
json_t *scenario_describe(const struct scenario *scenario, struct error *error);

#endif
