/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_MESSAGE_H
#define _MARAS_MESSAGE_H

#include "journal.h"
#include "mesh.h"
#include "neighbour.h"
#include "route.h"

/* Attributes of replies. Each returns 0 or -EMSGSIZE. */
int maras_put_mesh(struct sk_buff *msg, const struct maras_mesh *mesh);
int maras_put_neighbour(struct sk_buff *msg,
			const struct maras_neighbour *neighbour);
int maras_put_route(struct sk_buff *msg, const struct maras_route *route);

/* Events. These do not sleep, and count what they cannot send. */
void maras_tell_no_route(struct maras_mesh *mesh, const struct maras_key *key);
void maras_tell_frame_failed(const struct maras_neighbour *neighbour);
void maras_tell_flows(struct maras_mesh *mesh, const struct maras_flow *flows,
		      unsigned int count);

#endif /* _MARAS_MESSAGE_H */
