/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The commands of maras-lab. Each is called as main() is, with its own name in
 * argv[0], handles --help, and returns the exit status.
 */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include <getopt.h>
#include <stdint.h>

#include "lib/error.h"
#include "sweep/fingerprint.h"

/* The command line was wrong. Any other failure is EXIT_FAILURE. */
#define EXIT_USAGE 2

/* Prints "maras-lab: " and the error. Returns EXIT_FAILURE. */
int command_fail(const struct error *error);
/* Prints the mistake and points to the command's --help. Returns EXIT_USAGE. */
int command_misused(const char *command, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* The same, for getopt_long()'s '?', or ':' if its letters start with one. */
int command_bad_option(int letter, char **argv);

/* getopt_long(), but it ends the program after --help or a wrong flag. */
int command_next_option(int argc, char **argv, const struct option *options,
			const char *help);

/* A flag's value: a decimal number from min to max. */
int command_parse_number(const char *flag, const char *text, uint64_t min,
			 uint64_t max, uint64_t *number, struct error *error);
int command_parse_count(const char *flag, const char *text, unsigned int min,
			unsigned int max, unsigned int *count,
			struct error *error);

int command_demo(int argc, char **argv);
int command_contrast(int argc, char **argv);
int command_describe(int argc, char **argv);
int command_fail_or_restore(int argc, char **argv);
int command_guest(int argc, char **argv);
int command_run(int argc, char **argv);
int command_shell(int argc, char **argv);
int command_report(int argc, char **argv);
int command_sweep(int argc, char **argv);
int command_sweep_job(int argc, char **argv);

/* Takes the arguments of "maras-lab run", and fails where that would at once. */
int command_identify_run(int argc, char **argv, struct fingerprint *fingerprint,
			 struct error *error);
/* "maras-lab report DIR", for the end of a sweep. The title may be NULL. */
int command_report_sweep(const char *dir, const char *title);

#endif
