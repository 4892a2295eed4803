// SPDX-License-Identifier: GPL-2.0-only
/* Grows an array by doubling. */
#include "util/array.h"

#include <stdlib.h>
#include <string.h>

/* The room is always a power of two, so the count tells when it is used up. */
int array_reserve_bytes(void *items_pointer, size_t count, size_t item_bytes,
			struct error *error)
{
	void *items;

	if (count & (count - 1))
		return 0;
	memcpy(&items, items_pointer, sizeof(items));
	items = reallocarray(items, count ? 2 * count : 1, item_bytes);
	if (!items)
		return error_set(error, "out of memory");
	memcpy(items_pointer, &items, sizeof(items));
	return 0;
}
