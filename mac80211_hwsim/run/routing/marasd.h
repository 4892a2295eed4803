/* SPDX-License-Identifier: GPL-2.0-only */
/* Queries each node's marasd through its control socket. */
#ifndef RUN_ROUTING_MARASD_H
#define RUN_ROUTING_MARASD_H

#include <jansson.h>

#include "run/routing/routers.h"

/*
 * The route of a flow at its source, as an entry of a result's "weights"
 * without the time and the flow. NULL on error.
 */
json_t *marasd_weights(struct routers *routers,
		       const struct scenario_flow *flow, struct error *error);
/* The oracle: gives every node the activity that the destination has found. */
int marasd_share_activity(struct routers *routers,
			  const struct scenario_flow *flow,
			  struct error *error);
/* Writes each node's routes and counters into the directory. */
int marasd_dump(struct routers *routers, const char *directory,
		struct error *error);

#endif
