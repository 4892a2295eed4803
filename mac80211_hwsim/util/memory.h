/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These allocations cannot fail. Every input has a bound, so the lab ends with an
 * error if memory runs out, and its clean-up process removes what it leaves.
 */
#ifndef UTIL_MEMORY_H
#define UTIL_MEMORY_H

#include <stdlib.h>

/* Returns what an allocating call returned, and ends the lab if that is NULL. */
void *memory_require(void *allocated);
void *xmalloc(size_t bytes);
void *xcalloc(size_t count, size_t item_bytes);

#endif
