// SPDX-License-Identifier: GPL-2.0-only
/* Reads flags and reports mistakes alike for all commands. */
#include "cli/commands.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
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

int command_bad_option(int letter, char **argv)
{
	const char *word = argv[optind - 1];

	if (letter == ':')
		return command_misused(argv[0], "%s needs a value", word);
	if (optopt && word[1] != '-')
		return command_misused(argv[0], "no option -%c", optopt);
	return command_misused(argv[0], "no option %s", word);
}

int command_next_option(int argc, char **argv, const struct option *options,
			const char *help)
{
	int letter = getopt_long(argc, argv, ":h", options, NULL);

	if (letter == 'h')
		exit(fputs(help, stdout) < 0 || fflush(stdout));
	if (letter == '?' || letter == ':')
		exit(command_bad_option(letter, argv));
	return letter;
}

int command_parse_number(const char *flag, const char *text, uint64_t min,
			 uint64_t max, uint64_t *number, struct error *error)
{
	char *end;

	errno = 0;
	*number = strtoull(text, &end, 10);
	if (!isdigit((unsigned char)text[0]) || *end || errno ||
	    *number < min || *number > max)
		return error_set(error,
				 "%s takes a whole number from %" PRIu64
				 " to %" PRIu64 ", not \"%s\"",
				 flag, min, max, text);
	return 0;
}

int command_parse_count(const char *flag, const char *text, unsigned int min,
			unsigned int max, unsigned int *count,
			struct error *error)
{
	uint64_t number;

	if (command_parse_number(flag, text, min, max, &number, error))
		return -1;
	*count = (unsigned int)number;
	return 0;
}
