// SPDX-License-Identifier: GPL-2.0-only
/* Finds and reads the files and links of /proc and /sys. */
#include "marasctl/host/attribute.h"

#include <glob.h>
#include <unistd.h>

#include "lib/os/file.h"

struct string attribute_read(const char *path)
{
	struct string value;

	file_read_line(path, value.text, sizeof(value.text));
	return value;
}

struct string attribute_link(const char *path)
{
	struct string value = { "" };

	if (readlink(path, value.text, sizeof(value.text) - 1) < 0)
		value.text[0] = '\0';
	return value;
}

struct string attribute_find(const char *pattern)
{
	struct string path = { "" };
	glob_t found;

	if (glob(pattern, 0, NULL, &found) == 0)
		path = string_format("%s", found.gl_pathv[0]);
	globfree(&found);
	return path;
}
