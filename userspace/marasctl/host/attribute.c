// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/host/attribute.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FORMAT_PATH(path, format)                                 \
	do {                                                      \
		va_list arguments;                                \
		va_start(arguments, format);                      \
		vsnprintf(path, sizeof(path), format, arguments); \
		va_end(arguments);                                \
	} while (0)

struct attribute attribute_read(const char *format, ...)
{
	struct attribute value = { "" };
	char path[PATH_MAX];
	FILE *file;

	FORMAT_PATH(path, format);
	file = fopen(path, "re");
	if (!file)
		return value;
	if (fgets(value.text, sizeof(value.text), file))
		value.text[strcspn(value.text, "\n")] = '\0';
	fclose(file);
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

bool attribute_write(const char *value, const char *format, ...)
{
	char path[PATH_MAX];
	FILE *file;

	FORMAT_PATH(path, format);
	file = fopen(path, "r+e");
	if (!file)
		return false;
	fputs(value, file);
	return fclose(file) == 0;
}
