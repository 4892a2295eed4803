/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A whole node, as a platform runs it: the core and its protocol, with
 * authentication, the services and the aliases around them. Call node_advance()
 * before each event below.
 */
#ifndef MARASD_STACK_STACK_H
#define MARASD_STACK_STACK_H

#include "marasd/auth/auth.h"
#include "marasd/core/neighbour.h"
#include "marasd/services/dad.h"
#include "marasd/stack/alias.h"

/* Starts the protocol, with no keys and no service yet. NULL if out of memory. */
struct node *stack_create(const struct node_setup *setup, int64_t now_ms);
void stack_destroy(struct node *node);

void stack_receive(struct node *node, const struct neighbour_key *from,
		   const struct datagram *datagram);
void stack_no_route(struct node *node, const struct route_key *key);
/* Fills in @flow->previous_hop from @previous. */
void stack_flow(struct node *node, const struct neighbour_key *previous,
		struct flow_report *flow);

#endif
