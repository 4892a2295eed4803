/* SPDX-License-Identifier: GPL-2.0-only */
/* Replay protection: what is known of each sender that holds a key. */
#ifndef MARASD_AUTH_PEER_H
#define MARASD_AUTH_PEER_H

#include "marasd/core/node.h"

/* Forgets them all. */
void peers_reset(struct node *node);
/* Takes a packet whose seal was verified, and @content without that. */
void peer_receive(struct node *node, const struct neighbour_key *from,
		  const struct seal *seal, enum seal_format format,
		  const struct datagram *content);
/* Fills in the link address that it has vouched for, if it has. */
void peer_vouch(const struct node *node, struct neighbour *neighbour);

#endif
