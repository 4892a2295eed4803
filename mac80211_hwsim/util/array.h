/* SPDX-License-Identifier: GPL-2.0-only */
/* Grows arrays one item at a time, with no state but their length. */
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

/* For comparison functions. */
#define ARRAY_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#endif
