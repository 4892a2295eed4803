/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A process that waits for the lab to end, however it ends, and then removes
 * what the kernel would not: the programs still running on its nodes, its
 * directory, and the neighbour-table limits that it raised.
 */
#ifndef NET_CLEANUP_H
#define NET_CLEANUP_H

#include <limits.h>
#include <sys/types.h>

#include "net/node.h"

#define CLEANUP_PATH_BYTES 32

struct cleanup {
	pid_t pid; /* 0 until it has started */
	int pipe_fd;
	/* For the run's own files. */
	char directory[CLEANUP_PATH_BYTES];
};

/* It inherits every open descriptor, so call this before opening others. */
int cleanup_start(struct cleanup *cleanup, const struct lab_node *nodes,
		  unsigned int node_count, struct error *error);
/* Returns when all has been removed. */
void cleanup_finish(struct cleanup *cleanup);

/* A new directory in /tmp, and its removal with all that is in it. */
int cleanup_make_directory(char path[CLEANUP_PATH_BYTES], struct error *error);
void cleanup_remove_directory(const char *path);

#endif
