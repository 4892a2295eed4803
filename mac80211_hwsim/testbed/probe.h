/* SPDX-License-Identifier: GPL-2.0-only */
/* What the lab asks of marasd, and tells it, through its control socket. */
#ifndef TESTBED_PROBE_H
#define TESTBED_PROBE_H

#include <jansson.h>

#include "testbed/network.h"

struct probe {
	struct lab_network *network;
	/* For each node; -1 until it is first asked. */
	int *fds;
};

int probe_open(struct probe *probe, struct lab_network *network,
	       struct error *error);
/* Takes a zeroed struct too. */
void probe_close(struct probe *probe);

/*
 * The route of a flow at its source, as an entry of a result's "weights"
 * without the time and the flow. NULL on error.
 */
json_t *probe_weights(struct probe *probe, const struct scenario_flow *flow,
		      struct error *error);
/* The oracle: gives every node the activity that the destination has found. */
int probe_share_activity(struct probe *probe, const struct scenario_flow *flow,
			 struct error *error);
/* Writes each node's routes and counters into the directory. */
int probe_dump(struct probe *probe, const char *directory, struct error *error);

#endif
