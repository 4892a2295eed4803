/* SPDX-License-Identifier: GPL-2.0-only */
/* What the commands that show the state of the mesh have in common. */
#ifndef MARASCTL_SHOW_SHOW_H
#define MARASCTL_SHOW_SHOW_H

#include "marasctl/control/query.h"

/* Reads @args, which may only be "--node NODE". Returns 0 or an exit status. */
int show_choose_node(char **args, struct address *node, struct error *error);
/* Asks, prints the reply with @print or as JSON, and returns the exit status. */
int show_run(const char *name, void (*print)(json_t *reply), char **args,
	     struct error *error);

/* metrics.c: "stats --prometheus". Returns the exit status. */
int metrics_run(struct error *error);
/* topology.c: returns a NetJSON graph or NULL, and says on stderr what it may lack. */
json_t *topology_gather(struct error *error);

#endif
