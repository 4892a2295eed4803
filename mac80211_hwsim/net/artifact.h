/* SPDX-License-Identifier: GPL-2.0-only */
/* A file that a run writes. It takes its name only once it is whole. */
#ifndef NET_ARTIFACT_H
#define NET_ARTIFACT_H

#include <limits.h>
#include <stdio.h>

#include "lib/error.h"

struct artifact {
	/* NULL if it is not wanted, and then all calls do nothing. */
	const char *path;
	FILE *file;
	char draft_path[PATH_MAX];
};

/* The path "-" is standard output. */
int artifact_open(struct artifact *artifact, struct error *error);
/* Appends another file's contents. */
int artifact_copy(struct artifact *artifact, const char *from,
		  struct error *error);
int artifact_commit(struct artifact *artifact, struct error *error);
/* Does nothing after artifact_commit(). */
void artifact_abandon(struct artifact *artifact);

/* Copies the files of one directory into another. */
int artifact_copy_directory(const char *from, const char *to,
			    struct error *error);
void artifact_remove_directory(const char *path);

#endif
