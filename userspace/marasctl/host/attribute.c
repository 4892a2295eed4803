// SPDX-License-Identifier: GPL-2.0-only
/* Reads files and links of /proc and /sys, whose paths are built by printf(). */
#include "marasctl/host/attribute.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/os/file.h"

#define FORMAT_PATH(path, format)                                 \
	do {                                                      \
		va_list arguments;                                \
		va_start(arguments, format);                      \
		vsnprintf(path, sizeof(path), format, arguments); \
		va_end(arguments);                                \
	} while (0)

struct attribute attribute_read(const char *format, ...)
{
	struct attribute value;
	char path[PATH_MAX];

	FORMAT_PATH(path, format);
	file_read_line(path, value.text, sizeof(value.text));
	return value;
}

struct attribute attribute_link(const char *format, ...)
{
	struct attribute value = { "" };
	char path[PATH_MAX];

	FORMAT_PATH(path, format);
	if (readlink(path, value.text, sizeof(value.text) - 1) < 0)
		value.text[0] = '\0';
	return value;
}

long attribute_number(const char *format, ...)
{
	struct attribute value;
	char path[PATH_MAX];

	FORMAT_PATH(path, format);
	value = attribute_read("%s", path);
	return *value.text ? strtol(value.text, NULL, 10) : -1;
}
