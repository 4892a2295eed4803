// SPDX-License-Identifier: GPL-2.0-only
/* Names files, and makes and removes directories. */
#include "util/path.h"

#include <errno.h>
#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OPEN_DIRECTORIES 16

struct path path_format(const char *format, ...)
{
	struct path path;
	va_list args;

	va_start(args, format);
	vsnprintf(path.text, sizeof(path.text), format, args);
	va_end(args);
	return path;
}

int path_make_directory(const char *path, struct error *error)
{
	for (const char *end = path; *end;) {
		struct path parent;

		end = strchrnul(end + 1, '/');
		parent = path_format("%.*s", (int)(end - path), path);
		if (mkdir(parent.text, 0777) && errno != EEXIST)
			return error_set(error, "cannot make %s: %m",
					 parent.text);
	}
	return 0;
}

int path_make_temporary(struct path *directory, struct error *error)
{
	*directory = (struct path){ "/tmp/maras-lab.XXXXXX" };
	if (!mkdtemp(directory->text))
		return error_set(error, "cannot make a directory in /tmp: %m");
	return 0;
}

static int remove_entry(const char *path, const struct stat *status, int type,
			struct FTW *walk)
{
	remove(path);
	return 0;
}

void path_remove_tree(const char *path)
{
	nftw(path, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS);
}
