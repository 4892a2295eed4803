/* SPDX-License-Identifier: GPL-2.0-only */
/* Replay protection: what is known of each sender that holds a key. */
#ifndef MARASD_AUTH_PEER_H
#define MARASD_AUTH_PEER_H

#include "marasd/auth/output.h"

/* Forgets every peer. */
void peers_reset(struct node *node);
/* Takes a packet whose MAC was verified. @content is the rest of it. */
void peer_receive(struct node *node, const struct neighbour_key *from,
		  const struct mac_tlv *mac_tlv, enum mac_framing framing,
		  const struct datagram *content);
/* Whether a packet without a MAC is likely to repeat one that had it. */
bool peer_has_just_sent_mac(const struct node *node,
			    const struct neighbour_key *from);
/* Fills in the link address that the neighbour has authenticated, if any. */
void peer_get_link_address(const struct node *node,
			   struct neighbour *neighbour);

#endif
