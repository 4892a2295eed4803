/* SPDX-License-Identifier: GPL-2.0-only */
/* The fields of JSON objects. An absent or mistyped one reads as "", 0 or false. */
#ifndef MARASCTL_UTIL_FIELD_H
#define MARASCTL_UTIL_FIELD_H

#include <jansson.h>
#include <stdbool.h>
#include <string.h>

/* Declares @entry, and sets it to each element of @array in turn. */
#define array_for_each(entry, array)                               \
	for (size_t entry##_i = 0, entry##_once = 1; entry##_once; \
	     entry##_once = 0)                                     \
		for (json_t * (entry);                             \
		     ((entry) = json_array_get(array, entry##_i)); \
		     entry##_i++)
#define field_for_each(entry, object, key) \
	array_for_each(entry, json_object_get(object, key))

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

static inline void field_set(json_t *object, const char *key, const char *text)
{
	json_object_set_new(object, key, json_string(text));
}

/* Returns the element of the array @list whose field @key is @text, or NULL. */
static inline json_t *field_find(const json_t *object, const char *list,
				 const char *key, const char *text)
{
	field_for_each(entry, object, list)
		if (field_is(entry, key, text))
			return entry;
	return NULL;
}

/* @compare gets two pointers to a "json_t *", as from qsort(). */
void array_sort(json_t *array, int (*compare)(const void *, const void *));

#endif
