// SPDX-License-Identifier: GPL-2.0-only
#include "commands/commands.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

int command_fail(const struct error *error)
{
	fprintf(stderr, "maras-lab: %s\n", error->text);
	return EXIT_FAILURE;
}

int command_misused(const char *command, const char *format, ...)
{
	struct error error;
	char text[sizeof(error.text)];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	error_set(&error, "%s; see \"maras-lab %s --help\"", text, command);
	command_fail(&error);
	return EXIT_USAGE;
}
