/* SPDX-License-Identifier: GPL-2.0-only */
/* Writes a file for the lab's user. The file takes its name once it is whole. */
#ifndef UTIL_OUTPUT_H
#define UTIL_OUTPUT_H

#include <jansson.h>

#include "lib/error.h"
#include "lib/os/file.h"

struct output {
	/* NULL if it is not wanted, and then all calls do nothing. */
	const char *path;
	FILE *file;
	struct file_draft draft;
};

/* The path "-" is standard output. */
int output_open(struct output *output, struct error *error);
/* Appends another file's contents. */
int output_copy(struct output *output, const char *from, struct error *error);
/* Appends the JSON and a newline. The flags are those of json_dumpf(). */
void output_json(struct output *output, const json_t *json, size_t flags);
int output_commit(struct output *output, struct error *error);
/* Does nothing after output_commit(). */
void output_abandon(struct output *output);

/* Copies all that is in one directory into another. */
int output_copy_directory(const char *from, const char *to,
			  struct error *error);

#endif
