/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Starts a process that waits for the lab to end, however it ends, and then removes
 * what the kernel would not: the programs still running on its nodes, its
 * directory, and the neighbour-table limits that it raised.
 */
#ifndef NET_CLEANUP_H
#define NET_CLEANUP_H

#include <sys/types.h>

#include "net/node.h"
#include "util/path.h"

struct cleanup {
	pid_t pid; /* 0 until it has started */
	int pipe_fd;
	/* For the run's own files. */
	struct path directory;
};

/* It inherits every open descriptor, so call this before opening others. */
int cleanup_start(struct cleanup *cleanup, const struct lab_node *nodes,
		  unsigned int node_count, struct error *error);
/* Returns when all has been removed. */
void cleanup_finish(struct cleanup *cleanup);

#endif
