/* SPDX-License-Identifier: GPL-2.0-only */
/* Other programs' files, as a scenario's nodes, links and movement. */
#ifndef IMPORT_IMPORT_H
#define IMPORT_IMPORT_H

#include "scenario/scenario.h"

/* Of any one file, before and after it is uncompressed. */
#define IMPORT_MAX_BYTES ((size_t)128 << 20)

/* As textfile_decode(), for bytes that may be gzipped. */
char *import_decode(const char *name, const void *bytes, size_t size,
		    struct error *error);
/* A file's text tells its format, whatever its name. */
bool import_recognises(const char *text);

/* These want a scenario with no nodes yet. The text is cut up. */
int import_text(struct scenario *scenario, const char *name, char *text,
		bool confined, struct error *error);
int import_file(struct scenario *scenario, const char *path,
		struct error *error);

#endif
