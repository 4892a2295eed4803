/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A host's further addresses. Each is a node of its own that runs the same
 * protocol and has one perfect link, inside the process, to the node that is
 * on the air. So the mesh finds it one hop further on, and no protocol has to
 * know of more than one address.
 */
#ifndef MARASD_STACK_ALIAS_H
#define MARASD_STACK_ALIAS_H

#include "marasd/core/node.h"

void aliases_init(struct node *node);
void aliases_clear(struct node *node);
/* Gives the node these further addresses, in place of those that it had. */
void aliases_set(struct node *node, const struct address *addresses,
		 size_t count);
/* With @to NULL, to each of them. */
void aliases_send(struct node *node, const struct neighbour *to,
		  const struct datagram *datagram);
/* These return false if the event concerns no alias. */
bool aliases_no_route(struct node *node, const struct route_key *key);
bool aliases_flow(struct node *node, const struct flow_report *flow);

#endif
