/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Lets a user act on a running network. It gives the nodes names for "ip netns", and a
 * socket through which "maras-lab fail" and "restore" act. Only programs that
 * this lab starts afterwards can see either.
 */
#ifndef RUN_REMOTE_H
#define RUN_REMOTE_H

#include "run/testbed.h"

struct remote {
	struct testbed *testbed;
	struct loop_watch watch;
};

int remote_open(struct remote *remote, struct testbed *testbed,
		struct error *error);
void remote_close(struct remote *remote);

/* "node3", or the scenario's name for a node, or its number. -1 on error. */
int remote_find_node(const struct scenario *scenario, const char *name,
		     struct error *error);

/* The other side. Without a peer it is the node that fails, else the link. */
int remote_request(bool fail, const char *node, const char *peer,
		   struct error *error);

#endif
