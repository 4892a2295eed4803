// SPDX-License-Identifier: GPL-2.0-only
/* Finds faults in a guest's console log, and prints the lines around them. */
#include "guest/console.h"

#include <string.h>

#include "util/array.h"

#define LINES_BEFORE 30
#define LINES_PRINTED 150

static const char *const faults[] = {
	"WARNING: CPU:",
	/* Lockdep has dozens of headings. Drivers put their name before theirs. */
	"] WARNING: ",
	"trying to register non-static key",
	"detected stall",
	"blocked for more than",
	"unreferenced object ",
	"kmemleak: Kernel memory leak detector disabled",
	"] BUG ",
	"BUG: ",
	"kernel BUG",
	"Oops",
	"general protection fault",
	"Kernel panic",
	"UBSAN:",
	"to become free",
	"Out of memory:",
	"maras-lab init:",
};

static const char *line_start(const char *log, const char *at)
{
	while (at > log && at[-1] != '\n')
		at--;
	return at;
}

const char *console_find_fault(const char *log)
{
	const char *first = NULL;

	for (size_t i = 0; i < ARRAY_COUNT(faults); i++) {
		const char *found = strstr(log, faults[i]);

		if (found && (!first || found < first))
			first = found;
	}
	return first ? line_start(log, first) : NULL;
}

const char *console_find_cause(const char *log)
{
	const char *fault = console_find_fault(log);
	const char *end = log + strlen(log);

	if (fault)
		return fault;
	while (end > log && strchr("\r\n", end[-1]))
		end--;
	return end > log ? line_start(log, end) : "it printed nothing";
}

int console_line_length(const char *line)
{
	return (int)strcspn(line, "\r\n");
}

void console_print(const char *log, FILE *out)
{
	const char *line = console_find_fault(log);

	if (!line)
		line = log + strlen(log);
	for (int i = 0; i < LINES_BEFORE && line > log; i++)
		line = line_start(log, line - 1);
	for (int i = 0; i < LINES_PRINTED && *line; i++) {
		int length = console_line_length(line);

		fprintf(out, "console: %.*s\n", length, line);
		line += length;
		line += strspn(line, "\r\n");
	}
}
