/* SPDX-License-Identifier: GPL-2.0-only */
/* Grows and sorts arrays that have no state but their length. */
#ifndef UTIL_ARRAY_H
#define UTIL_ARRAY_H

#include "util/memory.h"

#define ARRAY_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/*
 * Makes room for items[count]; "items" starts as NULL. The room is always a
 * power of two, so the count tells when it is used up.
 */
#define array_reserve(items, count) \
	((items) = array_grow(items, count, sizeof(*(items))))

static inline void *array_grow(void *items, size_t count, size_t item_bytes)
{
	if (count & (count - 1))
		return items;
	return memory_require(
		reallocarray(items, count ? 2 * count : 1, item_bytes));
}

/* Unlike qsort(), this takes an empty array that is NULL. */
#define array_sort(items, count, compare)                               \
	do {                                                            \
		if (count)                                              \
			qsort(items, count, sizeof(*(items)), compare); \
	} while (0)

/* For comparison functions. */
#define ARRAY_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#endif
