/* SPDX-License-Identifier: GPL-2.0-only */
/* What "batctl" would do to a node, without the fork. */
#ifndef RUN_ROUTING_BATMAN_H
#define RUN_ROUTING_BATMAN_H

#include "net/node.h"

/* Makes bat0 and returns its index, or -1. An interval of 0 is the default. */
int batman_prepare(const struct lab_node *node, unsigned int interval_ms,
		   struct error *error);
/* Gives it the node's interfaces, which sets the protocol going. */
int batman_start(const struct lab_node *node, struct error *error);

#endif
