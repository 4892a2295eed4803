// SPDX-License-Identifier: GPL-2.0-only
/* Replies: sections 6.6 and 6.7. */
#include "protocols/aodv/aodv.h"

/* Sends the reply along a route, to that route's destination. */
static void reply_send(struct aodv_route *along, const struct aodv_reply *reply)
{
	struct aodv *aodv = along->aodv;
	struct aodv_message message = { .type = AODV_REPLY, .reply = *reply };

	message.reply.originator = along->destination;
	message.reply.wants_ack = aodv->settings->reply_acks;
	if (message.reply.wants_ack)
		aodv_link_expect_ack(aodv, along->next_hop);
	aodv_link_send(aodv, along->next_hop, &message, 1);
	aodv_route_extend(along, aodv->settings->active_route_timeout_ms);
	aodv_link_note_active(aodv);
}

void aodv_reply_as_destination(struct aodv_route *reverse)
{
	const struct aodv *aodv = reverse->aodv;
	struct aodv_reply reply = {
		.destination = *node_address(aodv->node),
		.sequence = aodv->sequence,
		.lifetime_ms = 2 * aodv->settings->active_route_timeout_ms,
	};

	reply_send(reverse, &reply);
}

/* Offers one route to the node at the end of another. */
static void reply_offer(struct aodv_route *offered, unsigned int hops,
			struct aodv_route *along)
{
	int64_t left_ms = offered->expires_ms - aodv_now_ms(offered->aodv);
	struct aodv_route *next = aodv_route_find_valid(
		offered->aodv, &offered->next_hop->address);
	struct aodv_reply reply = {
		.hops = hops,
		.destination = offered->destination,
		.sequence = offered->sequence,
		.lifetime_ms = left_ms > 0 ? left_ms : 0,
	};

	aodv_precursors_add(&offered->precursors, &along->next_hop->address);
	aodv_precursors_add(&along->precursors, &offered->next_hop->address);
	if (next)
		aodv_precursors_add(&next->precursors,
				    &along->next_hop->address);
	reply_send(along, &reply);
}

void aodv_reply_as_relay(struct aodv_route *forward, struct aodv_route *reverse,
			 bool gratuitous)
{
	reply_offer(forward, forward->hops, reverse);
	if (gratuitous && reverse->is_confirmed)
		reply_offer(reverse, reverse->hops, forward);
}

void aodv_reply_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_reply *reply)
{
	static const struct aodv_message ack = { .type = AODV_REPLY_ACK };
	struct aodv_offer offer = {
		.destination = &reply->destination,
		.next_hop = from,
		.hops = reply->hops + 1,
		.sequence = reply->sequence,
		.lifetime_ms = reply->lifetime_ms,
		.is_reply = true,
	};
	struct aodv_route *forward = NULL, *reverse;

	if (reply->wants_ack)
		aodv_link_send(aodv, from, &ack, 1);
	if (!node_is_self(aodv->node, &reply->destination) &&
	    offer.hops <= aodv->settings->net_diameter)
		forward = aodv_route_offer(aodv, &offer);
	aodv_route_to_neighbour(aodv, from,
				aodv->settings->active_route_timeout_ms);
	/*
	 * The RFC passes on only a reply that changed the table. A second source
	 * would then never hear of a destination that its relays already know.
	 */
	if (!forward || !forward->is_confirmed ||
	    forward->sequence != reply->sequence)
		return;
	reverse = aodv_route_find_valid(aodv, &reply->originator);
	if (reverse && reverse->next_hop != from &&
	    reverse->next_hop != forward->next_hop)
		reply_offer(forward, offer.hops, reverse);
}
