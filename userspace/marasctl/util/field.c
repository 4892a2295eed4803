// SPDX-License-Identifier: GPL-2.0-only
/* Sorts JSON arrays, which jansson cannot. */
#include "marasctl/util/field.h"

#include <stdlib.h>

void array_sort(json_t *array, int (*compare)(const void *, const void *))
{
	size_t count = json_array_size(array);
	json_t **entries = calloc(count + 1, sizeof(json_t *));

	if (!entries)
		return;
	for (size_t i = 0; i < count; i++)
		entries[i] = json_incref(json_array_get(array, i));
	qsort(entries, count, sizeof(json_t *), compare);
	for (size_t i = 0; i < count; i++)
		json_array_set_new(array, i, entries[i]);
	free(entries);
}
