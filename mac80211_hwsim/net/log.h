/* SPDX-License-Identifier: GPL-2.0-only */
/* Keeps what a program prints, with the scenario's time in front of each line. */
#ifndef NET_LOG_H
#define NET_LOG_H

#include <stdio.h>

#include "net/loop.h"

struct program_log {
	struct loop *loop; /* NULL until it is open */
	/* Programs write here, one after another. */
	int write_fd;
	struct loop_watch watch;
	FILE *file;
	/* The start of the latest line. */
	char line[256];
	size_t line_bytes;
};

int program_log_open(struct program_log *log, struct loop *loop,
		     const char *path, struct error *error);
/* Reads all that has been printed so far. */
void program_log_read(struct program_log *log);
/* Takes a zeroed struct too. */
void program_log_close(struct program_log *log);

#endif
