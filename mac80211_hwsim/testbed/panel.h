/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A user's handles on a running network: the nodes' names for "ip netns", and a
 * socket through which "maras-lab fail" and "restore" act. Only programs that
 * this lab starts afterwards can see either.
 */
#ifndef TESTBED_PANEL_H
#define TESTBED_PANEL_H

#include "testbed/testbed.h"

struct panel {
	struct testbed *testbed;
	struct loop_watch watch;
};

int panel_open(struct panel *panel, struct testbed *testbed,
	       struct error *error);
void panel_close(struct panel *panel);

/* "node3", or the scenario's name for a node, or its number. -1 on error. */
int panel_find_node(const struct scenario *scenario, const char *name,
		    struct error *error);

/* The other side. Without a peer it is the node that fails, else the link. */
int panel_request(bool fail, const char *node, const char *peer,
		  struct error *error);

#endif
