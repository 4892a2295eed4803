// SPDX-License-Identifier: GPL-2.0-only
/* Formats error messages, and keeps control codes out of them. */
#include "lib/error.h"

#include <stdarg.h>
#include <stdio.h>

/* Users' text is quoted in errors, and must not reach a terminal as codes. */
static void error_format(struct error *error, const char *format, va_list args)
{
	if (!error)
		return;
	vsnprintf(error->text, sizeof(error->text), format, args);
	for (char *c = error->text; *c; c++)
		if ((unsigned char)*c < ' ' || *c == 0x7f)
			*c = '?';
}

int error_set(struct error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	error_format(error, format, args);
	va_end(args);
	return -1;
}

int error_prefix(struct error *error, const char *format, ...)
{
	struct error place, cause;
	va_list args;

	if (!error)
		return -1;
	cause = *error;
	va_start(args, format);
	error_format(&place, format, args);
	va_end(args);
	return error_set(error, "%s%s", place.text, cause.text);
}
