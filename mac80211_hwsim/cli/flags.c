// SPDX-License-Identifier: GPL-2.0-only
/* Reads a command's flags from a table, and reports mistakes alike for all. */
#include "cli/flags.h"

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "util/text.h"

#define MAX_FLAGS 32
/* getopt_long() returns this plus a flag's index, clear of all letters. */
#define FIRST_CODE 256

const char *flags_command;

void flags_refuse(const char *format, ...)
{
	struct error error;
	va_list args;

	va_start(args, format);
	vsnprintf(error.text, sizeof(error.text), format, args);
	va_end(args);
	fputs("maras-lab: ", stderr);
	text_print(error.text, stderr);
	if (flags_command)
		fprintf(stderr, "; see \"maras-lab %s --help\"", flags_command);
	fputc('\n', stderr);
	exit(EXIT_USAGE);
}

uint64_t flags_number(const char *name, const char *text, uint64_t min,
		      uint64_t max)
{
	uint64_t number;
	char *end;

	errno = 0;
	number = strtoull(text, &end, 10);
	if (!isdigit((unsigned char)text[0]) || *end || errno || number < min ||
	    number > max)
		flags_refuse("--%s takes a whole number from %" PRIu64
			     " to %" PRIu64 ", not \"%s\"",
			     name, min, max, text);
	return number;
}

static void flag_set(const struct flag *flag, const char *value)
{
	if (flag->list && flag->max && flag->list->count == flag->max)
		flags_refuse("--%s may be given %" PRIu64 " times", flag->name,
			     flag->max);
	if (flag->take)
		flag->take(flag->context, flag->name, value);
	else if (flag->given)
		*flag->given = true;
	else if (flag->text)
		*flag->text = value;
	else if (flag->list)
		arguments_add(flag->list, "%s", value);
	else if (flag->number)
		*flag->number = flags_number(flag->name, value, flag->min,
					     flag->max);
	else
		*flag->count = flags_number(flag->name, value, flag->min,
					    flag->max);
}

char **flags_parse(int argc, char **argv, const char *help,
		   const struct flag *flags, enum flags_mode mode)
{
	const char *letters = mode == FLAGS_BEFORE_OPERANDS ? "+:h" : ":h";
	struct option options[MAX_FLAGS + 2] = { { "help", .val = 'h' } };
	int code;

	for (int i = 0; flags[i].name; i++) {
		assert(i < MAX_FLAGS);
		options[i + 1] = (struct option){ flags[i].name,
						  !flags[i].given &&
							  !flags[i].is_bare,
						  .val = FIRST_CODE + i };
	}
	/* A sweep reads many command lines in one process. */
	optind = 0;
	while ((code = getopt_long(argc, argv, letters, options, NULL)) >=
	       FIRST_CODE) {
		const struct flag *flag = &flags[code - FIRST_CODE];

		if (mode == FLAGS_NOT_EMPTY && optarg && !*optarg)
			flags_refuse("--%s is empty", flag->name);
		flag_set(flag, optarg ?: "");
	}
	if (code < 0)
		return argv + optind;
	if (code == 'h')
		exit(fputs(help, stdout) < 0 || fflush(stdout));
	if (code == ':')
		flags_refuse("%s needs a value", argv[optind - 1]);
	if (optopt && argv[optind - 1][1] != '-')
		flags_refuse("no option -%c", optopt);
	flags_refuse("no option %s", argv[optind - 1]);
}
