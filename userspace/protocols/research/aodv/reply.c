// SPDX-License-Identifier: GPL-2.0-only
/* Generates, receives and forwards route replies (sections 6.6 and 6.7). */
#include "protocols/research/aodv/aodv.h"

/*
 * Each hop sends a reply in a new packet, so a TTL of 1 would do. But AODV-UU
 * and ns-3 count it down from the one that they received, and stop at 1.
 */
#define REPLY_TTL 255

/* Sends the reply through @to, towards the destination of @along. */
static void reply_send(struct aodv_route *along, struct neighbour *to,
		       const struct aodv_reply *reply)
{
	struct aodv *aodv = along->aodv;
	struct aodv_message message = { .type = AODV_REPLY, .reply = *reply };

	message.reply.originator = along->destination;
	message.reply.wants_ack = aodv->settings->reply_acks;
	if (message.reply.wants_ack)
		aodv_link_expect_ack(aodv, to);
	message.reply.extension.is_present = aodv->hooks;
	aodv_link_send(aodv, to, &message, REPLY_TTL);
	aodv_route_extend(along, aodv->settings->active_route_timeout_ms);
	aodv_link_note_active(aodv);
}

static struct aodv_extension reply_extension(const struct aodv_request *request)
{
	return (struct aodv_extension){
		.affinity = aodv_affinity_add(request->extension.affinity, 1),
		.id = request->id,
	};
}

void aodv_reply_as_destination(struct aodv_route *reverse, struct neighbour *to,
			       const struct aodv_request *request)
{
	const struct aodv *aodv = reverse->aodv;
	struct aodv_reply reply = {
		.destination = *node_address(aodv->node),
		.sequence = aodv->sequence,
		.lifetime_ms = 2 * aodv->settings->active_route_timeout_ms,
		.extension = reply_extension(request),
	};

	reply_send(reverse, to, &reply);
}

void aodv_reply_advertise(struct aodv_route *advertised, unsigned int hops,
			  struct aodv_extension extension,
			  struct aodv_route *along, struct neighbour *to)
{
	int64_t left_ms = advertised->expires_ms -
			  aodv_now_ms(advertised->aodv);
	struct aodv_route *next = aodv_route_find_valid(
		advertised->aodv, &advertised->next_hop->address);
	struct aodv_reply reply = {
		.hops = hops,
		.destination = advertised->destination,
		.sequence = advertised->sequence,
		.lifetime_ms = left_ms > 0 ? left_ms : 0,
		.extension = extension,
	};

	aodv_precursors_add(&advertised->precursors, &to->address);
	aodv_precursors_add(&along->precursors, &advertised->next_hop->address);
	if (next)
		aodv_precursors_add(&next->precursors, &to->address);
	reply_send(along, to, &reply);
}

void aodv_reply_as_relay(struct aodv_route *forward, struct aodv_route *reverse,
			 const struct aodv_request *request)
{
	aodv_reply_advertise(forward, forward->hops, reply_extension(request),
			     reverse, reverse->next_hop);
	if (request->gratuitous && reverse->is_confirmed)
		aodv_reply_advertise(reverse, reverse->hops,
				     (struct aodv_extension){ 0 }, forward,
				     forward->next_hop);
}

/* Finds the forward route that the reply created, if it is still valid. */
static struct aodv_route *reply_route(const struct aodv *aodv,
				      const struct aodv_reply *reply)
{
	struct aodv_route *route = aodv_route_find_valid(aodv,
							 &reply->destination);

	if (!route || !route->is_confirmed ||
	    route->sequence != reply->sequence)
		return NULL;
	return route;
}

static void reply_forward(struct aodv *aodv, struct neighbour *from,
			  struct neighbour *rival,
			  const struct aodv_reply *reply)
{
	struct aodv_reverse_hops *reverse_hops =
		aodv_request_reverse_hops(aodv, reply);
	struct aodv_route *forward = reply_route(aodv, reply), *reverse;

	/*
	 * The RFC forwards only a reply that changed the table. A second source
	 * would then never hear of a destination that its relays already know.
	 */
	if (!forward)
		return;
	if (aodv->hooks)
		aodv->hooks->replied(aodv, reply);
	reverse = aodv_route_find_valid(aodv, &reply->originator);
	if (reverse_hops)
		aodv_disjoint_receive_reply(forward, reverse_hops, from, rival,
					    reply);
	else if (reverse && reverse->next_hop != from &&
		 reverse->next_hop != forward->next_hop)
		aodv_reply_advertise(forward, reply->hops + 1, reply->extension,
				     reverse, reverse->next_hop);
}

void aodv_reply_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_reply *reply)
{
	static const struct aodv_message ack = { .type = AODV_REPLY_ACK };
	struct aodv_route *before = reply_route(aodv, reply);
	struct neighbour *rival = before ? before->next_hop : NULL;
	struct aodv_update update = {
		.destination = &reply->destination,
		.next_hop = from,
		.hops = reply->hops + 1,
		.sequence = reply->sequence,
		.lifetime_ms = reply->lifetime_ms,
		.is_reply = true,
		.is_for_self = aodv->hooks &&
			       node_is_self(aodv->node, &reply->originator),
		.affinity = reply->extension.affinity,
	};
	bool is_usable = !node_is_self(aodv->node, &reply->destination) &&
			 update.hops <= aodv->settings->net_diameter;

	if (reply->extension.is_refused) {
		if (before)
			aodv_disjoint_receive_refusal(before, from, reply);
		return;
	}
	if (reply->wants_ack)
		aodv_link_send(aodv, from, &ack, 1);
	if (is_usable)
		aodv_route_update(aodv, &update);
	aodv_route_to_neighbour(aodv, from,
				aodv->settings->active_route_timeout_ms);
	if (is_usable)
		reply_forward(aodv, from, rival, reply);
}
