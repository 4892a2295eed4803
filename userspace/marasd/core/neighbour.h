/* SPDX-License-Identifier: GPL-2.0-only */
/* The core's own view of its neighbour table. */
#ifndef MARASD_CORE_NEIGHBOUR_H
#define MARASD_CORE_NEIGHBOUR_H

#include "marasd/core/node.h"

void neighbours_init(struct node *node);
void neighbours_clear(struct node *node);
/* The sender of a well-formed packet, or NULL if there is no room for it. */
struct neighbour *neighbour_heard(struct node *node,
				  const struct neighbour_key *key);
void neighbour_drop(struct node *node, struct neighbour *neighbour);
/* Frames have gone out: fetch the reports on them in a while. */
void neighbours_poll_soon(struct node *node);

#endif
