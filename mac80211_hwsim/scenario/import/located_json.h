/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads JSON so that a wrong value, too, gets an error with its line. */
#ifndef SCENARIO_IMPORT_LOCATED_JSON_H
#define SCENARIO_IMPORT_LOCATED_JSON_H

#include <jansson.h>

#include "scenario/origin.h"

struct located_json {
	const char *name, *text;
	json_t *root;
};

/* Keeps the name and the text. The caller drops the root. */
int located_json_parse(struct located_json *json, const char *name,
		       const char *text, struct error *error);
/* Ignores letter case and spaces around the key. A null counts as absent. */
json_t *located_json_get(json_t *object, const char *key);
/*
 * Where a value stands. All trues are one value in jansson, as are falses and
 * nulls, so those are found by the object or array that holds them.
 */
struct origin located_json_origin(const struct located_json *json,
				  const json_t *holder, const json_t *value);

#endif
