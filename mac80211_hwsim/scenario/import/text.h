/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads the text of a file, which may be gzipped. */
#ifndef SCENARIO_IMPORT_TEXT_H
#define SCENARIO_IMPORT_TEXT_H

#include "scenario/scenario.h"

/* Of any one file, before and after it is uncompressed. */
#define IMPORT_MAX_BYTES ((size_t)128 << 20)

/* As textfile_decode(), for bytes that may be gzipped. */
char *import_decode(const char *name, const void *bytes, size_t size,
		    struct error *error);
/* The text of a file, which the caller frees; NULL on error. */
char *import_read(struct scenario *scenario, const char *path,
		  struct error *error);

#endif
