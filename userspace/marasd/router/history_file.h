/* SPDX-License-Identifier: GPL-2.0-only */
/* Keeps a node's history on disk, if its protocol has one. Never fatal. */
#ifndef MARASD_ROUTER_HISTORY_FILE_H
#define MARASD_ROUTER_HISTORY_FILE_H

#include "marasd/config/options.h"
#include "marasd/core/node.h"

struct history_file {
	/* NULL if nothing is to be written. */
	struct node *node;
	const struct options *options;
	/* Where it was read from; a reload does not move it. */
	char *directory;
	char *path;
	unsigned long written_changes;
	/* The errno of the last write, so that only a change is logged. */
	int write_error;
	struct timer timer;
};

/* Just after the node's start. */
void history_file_open(struct history_file *file, struct node *node,
		       const struct options *options);
/* Before the node's end. Writes what is new. */
void history_file_close(struct history_file *file);

#endif
