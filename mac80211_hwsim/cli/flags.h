/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads a command's flags from a table, and reports mistakes alike for all. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/error.h"
#include "util/arguments.h"

/* The command line was wrong. Any other failure is EXIT_FAILURE. */
#define EXIT_USAGE 2

/* A flag sets one of the five places, or else calls take(). */
struct flag {
	const char *name;
	bool *given;
	const char **text;
	struct arguments *list;
	uint64_t *number;
	unsigned int *count;
	/* These bound a number or a count. A list is bounded if max is set. */
	uint64_t min, max;
	void (*take)(void *context, const char *name, const char *value);
	void *context;
	bool is_bare; /* It has no value, as a flag with "given" has none. */
};

enum flags_mode {
	FLAGS_ANYWHERE,
	FLAGS_BEFORE_OPERANDS,
	FLAGS_NOT_EMPTY,
};

/* This is the command that the user typed, whose --help a mistake points to. */
extern const char *flags_command;

/*
 * Takes a table that ends with a zeroed flag, and returns the operands, which
 * end with NULL. It ends the program after --help or a mistake.
 */
char **flags_parse(int argc, char **argv, const char *help,
		   const struct flag *flags, enum flags_mode mode);
uint64_t flags_number(const char *name, const char *text, uint64_t min,
		      uint64_t max);
/* Says what is wrong with the command line, and exits with EXIT_USAGE. */
_Noreturn void flags_refuse(const char *format, ...)
	__attribute__((format(printf, 1, 2)));

#endif
