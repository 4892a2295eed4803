/* SPDX-License-Identifier: GPL-2.0-only */
/* Holds what every part of a run shares: the scenario, its nodes and the clock. */
#ifndef NET_NETWORK_H
#define NET_NETWORK_H

#include "net/cleanup.h"
#include "net/loop.h"
#include "net/node.h"
#include "scenario/scenario.h"

struct lab_network {
	const struct scenario *scenario;
	struct loop loop;
	struct cleanup cleanup;
	int home_fd;
	struct lab_node *nodes;
	unsigned int node_count;
	/* For each ordered pair: the link is cut on request. */
	bool *cut;
};

/* The error also receives what goes wrong later, in the loop. */
int lab_network_open(struct lab_network *network,
		     const struct scenario *scenario, struct error *error);
/* Also after lab_network_open() has failed. */
void lab_network_close(struct lab_network *network);

void lab_network_set_cut(struct lab_network *network, unsigned int a,
			 unsigned int b, bool cut);
/* Whether a request or a lack of power keeps these two apart. */
bool lab_network_separates(const struct lab_network *network, unsigned int a,
			   unsigned int b);

#endif
