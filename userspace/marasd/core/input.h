/* SPDX-License-Identifier: GPL-2.0-only */
/* Hands a node's protocol its input, once the stack has let that through. */
#ifndef MARASD_CORE_INPUT_H
#define MARASD_CORE_INPUT_H

#include "marasd/core/node.h"

/* Parses a control packet that needs no more authentication. */
void node_dispatch(struct node *node, const struct neighbour_key *from,
		   const struct datagram *datagram);
/* Rejects the packets if no other node of the mesh can be their destination. */
bool node_accept_no_route(struct node *node, const struct route_key *key);
/* Fills in @flow->previous_hop. Returns false if the flow is not the mesh's. */
bool node_accept_flow(struct node *node, const struct neighbour_key *previous,
		      struct flow_report *flow);

#endif
