/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads other programs' files as a scenario's nodes, links and movement. */
#ifndef SCENARIO_IMPORT_IMPORT_H
#define SCENARIO_IMPORT_IMPORT_H

#include "scenario/scenario.h"

/* A file's text tells its format, whatever its name. */
bool import_recognises(const char *text);

/* These need a scenario that has no nodes yet. The text is overwritten. */
int import_text(struct scenario *scenario, const char *name, char *text,
		bool confined, struct error *error);
/* A path with wildcards stands for several files of tracks. */
int import_file(struct scenario *scenario, const char *path,
		struct error *error);

/* The most that one file may hold, both before and after it is unpacked. */
#define IMPORT_MAX_BYTES ((size_t)128 << 20)

/* As textfile_decode(), for bytes that may be gzipped. */
char *import_decode(const char *name, const void *bytes, size_t size,
		    struct error *error);
/* The text of a file, which the caller frees; NULL on error. */
char *import_read(struct scenario *scenario, const char *path,
		  struct error *error);

#endif
