/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A process that waits for the lab to end, however it ends, and then clears
 * away what the kernel would not: the programs still running on its nodes, its
 * directory, and the neighbour-table limits that it raised.
 */
#ifndef TESTBED_JANITOR_H
#define TESTBED_JANITOR_H

#include <limits.h>
#include <sys/types.h>

#include "testbed/node.h"

struct janitor {
	pid_t pid; /* 0 until it has started */
	int lifeline_fd;
	/* For the run's own files. */
	char directory[64];
};

/* It inherits every open descriptor, so call this before opening others. */
int janitor_start(struct janitor *janitor, const struct lab_node *nodes,
		  unsigned int node_count, struct error *error);
/* Returns when all is cleared away. */
void janitor_finish(struct janitor *janitor);

#endif
