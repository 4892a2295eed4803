/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads a field of a JSON object, as "", 0 or false if it is absent or mistyped. */
#ifndef MARASCTL_FIELD_H
#define MARASCTL_FIELD_H

#include <jansson.h>
#include <stdbool.h>
#include <string.h>

static inline const char *field_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

static inline json_int_t field_integer(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static inline double field_number(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

static inline bool field_is_true(const json_t *object, const char *key)
{
	return json_is_true(json_object_get(object, key));
}

static inline bool field_is(const json_t *object, const char *key,
			    const char *text)
{
	return strcmp(field_text(object, key), text) == 0;
}

#endif
