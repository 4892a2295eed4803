/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The one place that reads users' text files, however an editor saved them.
 *
 * The text comes back as valid UTF-8, ending in its only NUL, with no
 * byte-order mark, "\n" for every line ending and a plain space for every
 * no-break space. Each line keeps its number. The caller frees it. On failure
 * the result is NULL and the error starts with the file's name.
 */
#ifndef LIB_TEXTFILE_H
#define LIB_TEXTFILE_H

#include <stddef.h>

#include "lib/error.h"

char *textfile_read(const char *path, size_t max_bytes, struct error *error);

/* Its two halves, for files that are compressed or already in memory. */
void *textfile_read_bytes(const char *path, size_t max_bytes, size_t *size,
			  struct error *error);
char *textfile_decode(const char *name, const void *bytes, size_t size,
		      struct error *error);

#endif
