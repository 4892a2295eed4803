// SPDX-License-Identifier: GPL-2.0-only
/* Splits text into counted lines, and puts their place into errors. */
#include "scenario/origin.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "util/text.h"

int origin_prefix(struct origin origin, struct error *error)
{
	if (!origin.line)
		return error_prefix(error, "%s: ", origin.name);
	return error_prefix(error, "%s:%u: ", origin.name, origin.line);
}

int origin_fail(struct origin origin, struct error *error, const char *format,
		...)
{
	char cause[sizeof(error->text)];
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	error_set(error, "%s", cause);
	return origin_prefix(origin, error);
}

char *origin_next_line(struct origin *origin, char **text)
{
	char *line = strsep(text, "\n");

	if (!line)
		return NULL;
	origin->line++;
	return text_trim(line);
}
