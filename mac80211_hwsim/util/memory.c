// SPDX-License-Identifier: GPL-2.0-only
/* Ends the lab with an error when memory runs out. */
#include "util/memory.h"

#include <err.h>

void *memory_require(void *allocated)
{
	if (!allocated)
		errx(EXIT_FAILURE, "out of memory");
	return allocated;
}

void *xmalloc(size_t bytes)
{
	return memory_require(malloc(bytes ?: 1));
}

void *xcalloc(size_t count, size_t item_bytes)
{
	return memory_require(calloc(count ?: 1, item_bytes ?: 1));
}
