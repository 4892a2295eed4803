/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The commands of maras-lab. Each is called as main() is, with its own name in
 * argv[0], handles --help, and returns the exit status.
 */
#ifndef COMMANDS_COMMANDS_H
#define COMMANDS_COMMANDS_H

#include "lib/error.h"

/* The command line was wrong. Any other failure is EXIT_FAILURE. */
#define EXIT_USAGE 2

/* Prints "maras-lab: " and the error. Returns EXIT_FAILURE. */
int command_fail(const struct error *error);
/* Prints the mistake and points to the command's --help. Returns EXIT_USAGE. */
int command_misused(const char *command, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

int command_guest(int argc, char **argv);

#endif
