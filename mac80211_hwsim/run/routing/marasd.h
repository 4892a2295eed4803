/* SPDX-License-Identifier: GPL-2.0-only */
/* What the lab asks of marasd, and tells it, through its control socket. */
#ifndef RUN_ROUTING_MARASD_H
#define RUN_ROUTING_MARASD_H

#include <jansson.h>

#include "net/network.h"

struct marasd_client {
	struct lab_network *network;
	/* For each node; -1 until it is first asked. */
	int *fds;
};

void marasd_open(struct marasd_client *client, struct lab_network *network);
/* Takes a zeroed struct too. */
void marasd_close(struct marasd_client *client);

/*
 * The route of a flow at its source, as an entry of a result's "weights"
 * without the time and the flow. NULL on error.
 */
json_t *marasd_weights(struct marasd_client *client,
		       const struct scenario_flow *flow, struct error *error);
/* The oracle: gives every node the activity that the destination has found. */
int marasd_share_activity(struct marasd_client *client,
			  const struct scenario_flow *flow,
			  struct error *error);
/* Writes each node's routes and counters into the directory. */
int marasd_dump(struct marasd_client *client, const char *directory,
		struct error *error);

#endif
