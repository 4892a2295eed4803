// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps eorp's two paths apart. A relay serves one path of a discovery and
 * refuses the replies of other paths, which then backtrack and try another
 * neighbour. So paths that reach the originator through different neighbours
 * are node-disjoint.
 */
#include "protocols/research/aodv/aodv.h"

void aodv_disjoint_add_backup(struct aodv_reverse_hops *reverse_hops,
			      const struct address *neighbour,
			      uint32_t affinity)
{
	if (reverse_hops->count < AODV_REVERSE_BACKUPS &&
	    !address_equal(neighbour, &reverse_hops->chosen))
		reverse_hops->backups[reverse_hops->count++] =
			(struct aodv_reverse_hop){ *neighbour, affinity };
}

static void reply_refuse(struct aodv *aodv, struct neighbour *to,
			 const struct aodv_reply *reply)
{
	struct aodv_message message = { .type = AODV_REPLY, .reply = *reply };

	message.reply.wants_ack = false;
	message.reply.extension.is_refused = true;
	aodv_link_send(aodv, to, &message, 1);
}

/* Moves on to the backup with the highest affinity. */
static void reverse_hops_fail_over(struct aodv_reverse_hops *reverse_hops)
{
	struct aodv_reverse_hop *best = reverse_hops->backups;

	for (unsigned int i = 1; i < reverse_hops->count; i++)
		if (reverse_hops->backups[i].affinity > best->affinity)
			best = &reverse_hops->backups[i];
	reverse_hops->chosen = reverse_hops->count ? best->neighbour :
						     (struct address){ 0 };
	if (reverse_hops->count)
		*best = reverse_hops->backups[--reverse_hops->count];
}

static void reply_forward_disjoint(struct aodv_route *forward,
				   struct aodv_reverse_hops *reverse_hops,
				   const struct aodv_reply *reply)
{
	struct aodv *aodv = forward->aodv;
	struct neighbour *to = node_find_neighbour(aodv->node,
						   &reverse_hops->chosen);
	struct aodv_extension extension = { .affinity = forward->affinity,
					    .id = reply->extension.id };
	struct aodv_route *reverse = aodv_route_find_valid(aodv,
							   &reply->originator);

	if (reverse && to && to != forward->next_hop)
		aodv_reply_advertise(forward, forward->hops, extension, reverse,
				     to);
	else
		reply_refuse(aodv, forward->next_hop, reply);
}

void aodv_disjoint_receive_reply(struct aodv_route *forward,
				 struct aodv_reverse_hops *reverse_hops,
				 struct neighbour *from,
				 struct neighbour *rival,
				 const struct aodv_reply *reply)
{
	if (reverse_hops->has_reply && forward->next_hop != from) {
		reply_refuse(forward->aodv, from, reply);
		return;
	}
	if (reverse_hops->has_reply && rival && rival != from)
		reply_refuse(forward->aodv, rival, reply);
	reverse_hops->has_reply = true;
	reply_forward_disjoint(forward, reverse_hops, reply);
}

void aodv_disjoint_receive_refusal(struct aodv_route *forward,
				   const struct neighbour *from,
				   const struct aodv_reply *reply)
{
	struct aodv_reverse_hops *reverse_hops =
		aodv_request_reverse_hops(forward->aodv, reply);

	if (!reverse_hops ||
	    !address_equal(&reverse_hops->chosen, &from->address))
		return;
	reverse_hops_fail_over(reverse_hops);
	reply_forward_disjoint(forward, reverse_hops, reply);
}
