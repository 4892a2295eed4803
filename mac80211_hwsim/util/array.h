/* SPDX-License-Identifier: GPL-2.0-only */
/* Arrays that grow by one, with no state but their length. */
#ifndef UTIL_ARRAY_H
#define UTIL_ARRAY_H

#include <stddef.h>

#include "lib/error.h"

#define ARRAY_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Makes room for items[count]; "items" starts as NULL. Returns 0 or -1. */
#define array_reserve(items, count, error) \
	array_reserve_bytes(&(items), count, sizeof(*(items)), error)

int array_reserve_bytes(void *items_pointer, size_t count, size_t item_bytes,
			struct error *error);

/* For comparison functions. */
#define ARRAY_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#endif
