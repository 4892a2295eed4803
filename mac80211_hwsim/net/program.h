/* SPDX-License-Identifier: GPL-2.0-only */
/* Starts the programs of a run. */
#ifndef NET_PROGRAM_H
#define NET_PROGRAM_H

#include <stddef.h>

#include "lib/os/spawn.h"
#include "net/node.h"

struct program_plan {
	const struct lab_node *node; /* NULL for the lab's own namespace */
	char *const *argv;
	/* Each "NAME=value" is added to the environment. The list may be NULL. */
	char *const *variables;
	/* Takes its output. With 0, it shares the lab's terminal. */
	int output_fd;
};

/* The argv that runs a line of shell. */
#define PROGRAM_SHELL(line) \
	((char *const[]){ "/bin/sh", "-c", (char *)(line), NULL })

/* The program gets SIGHUP if the lab ends before it. */
int program_start(struct spawn *program, const struct program_plan *plan,
		  struct error *error);

/* Runs a line of shell to its end, keeps what it prints, returns its status. */
int program_output(const char *line, char *output, size_t size);

#endif
