/* SPDX-License-Identifier: GPL-2.0-only */
/* Names files, and makes and removes directories. */
#ifndef UTIL_PATH_H
#define UTIL_PATH_H

#include <limits.h>

#include "lib/error.h"

struct path {
	char text[PATH_MAX];
};

/* As an argument, path_format(...).text lasts to the end of the statement. */
struct path path_format(const char *format, ...)
	__attribute__((format(printf, 1, 2)));
/* Makes the directory and its parents. */
int path_make_directory(const char *path, struct error *error);
/* Makes a new directory in /tmp. */
int path_make_temporary(struct path *directory, struct error *error);
/* Removes a directory with all that is in it. */
void path_remove_tree(const char *path);

#endif
