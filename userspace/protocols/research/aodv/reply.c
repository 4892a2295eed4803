// SPDX-License-Identifier: GPL-2.0-only
/* Replies: sections 6.6 and 6.7. */
#include "protocols/research/aodv/aodv.h"

/* Sends the reply by a neighbour, to the destination of @along. */
static void reply_send(struct aodv_route *along, struct neighbour *to,
		       const struct aodv_reply *reply)
{
	struct aodv *aodv = along->aodv;
	struct aodv_message message = { .type = AODV_REPLY, .reply = *reply };

	message.reply.originator = along->destination;
	message.reply.wants_ack = aodv->settings->reply_acks;
	if (message.reply.wants_ack)
		aodv_link_expect_ack(aodv, to);
	message.reply.guidance.is_present = aodv->guide;
	aodv_link_send(aodv, to, &message, 1);
	aodv_route_extend(along, aodv->settings->active_route_timeout_ms);
	aodv_link_note_active(aodv);
}

static struct aodv_guidance guidance_in_answer(
	const struct aodv_request *request)
{
	return (struct aodv_guidance){
		.affinity = aodv_affinity_add(request->guidance.affinity, 1),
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
		.guidance = guidance_in_answer(request),
	};

	reply_send(reverse, to, &reply);
}

/* Offers one route to the node at the end of another. */
static void reply_offer(struct aodv_route *offered, unsigned int hops,
			struct aodv_guidance guidance, struct aodv_route *along,
			struct neighbour *to)
{
	int64_t left_ms = offered->expires_ms - aodv_now_ms(offered->aodv);
	struct aodv_route *next = aodv_route_find_valid(
		offered->aodv, &offered->next_hop->address);
	struct aodv_reply reply = {
		.hops = hops,
		.destination = offered->destination,
		.sequence = offered->sequence,
		.lifetime_ms = left_ms > 0 ? left_ms : 0,
		.guidance = guidance,
	};

	aodv_precursors_add(&offered->precursors, &to->address);
	aodv_precursors_add(&along->precursors, &offered->next_hop->address);
	if (next)
		aodv_precursors_add(&next->precursors, &to->address);
	reply_send(along, to, &reply);
}

void aodv_reply_as_relay(struct aodv_route *forward, struct aodv_route *reverse,
			 const struct aodv_request *request)
{
	reply_offer(forward, forward->hops, guidance_in_answer(request),
		    reverse, reverse->next_hop);
	if (request->gratuitous && reverse->is_confirmed)
		reply_offer(reverse, reverse->hops, (struct aodv_guidance){ 0 },
			    forward, forward->next_hop);
}

static void reply_refuse(struct aodv *aodv, struct neighbour *to,
			 const struct aodv_reply *reply)
{
	struct aodv_message message = { .type = AODV_REPLY, .reply = *reply };

	message.reply.wants_ack = false;
	message.reply.guidance.is_refused = true;
	aodv_link_send(aodv, to, &message, 1);
}

/* The way with the highest affinity that is left. */
static void ways_choose_again(struct aodv_ways *ways)
{
	struct aodv_way *best = ways->spares;

	for (unsigned int i = 1; i < ways->count; i++)
		if (ways->spares[i].affinity > best->affinity)
			best = &ways->spares[i];
	ways->chosen = ways->count ? best->neighbour : (struct address){ 0 };
	if (ways->count)
		*best = ways->spares[--ways->count];
}

/*
 * A relay serves one path of a search, and refuses the replies of others, which
 * then back up and try another way. So paths that reach the originator by
 * different neighbours have no relay in common.
 */
static void reply_pass_on_guided(struct aodv_route *forward,
				 struct aodv_ways *ways,
				 const struct aodv_reply *reply)
{
	struct aodv *aodv = forward->aodv;
	struct neighbour *to = node_find_neighbour(aodv->node, &ways->chosen);
	struct aodv_guidance guidance = { .affinity = forward->affinity,
					  .id = reply->guidance.id };
	struct aodv_route *reverse = aodv_route_find_valid(aodv,
							   &reply->originator);

	if (reverse && to && to != forward->next_hop)
		reply_offer(forward, forward->hops, guidance, reverse, to);
	else
		reply_refuse(aodv, forward->next_hop, reply);
}

/* The route that the reply made here, if it still stands. */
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

static void reply_receive_refusal(struct aodv *aodv, struct neighbour *from,
				  const struct aodv_reply *reply)
{
	struct aodv_ways *ways = aodv_request_ways(aodv, reply);
	struct aodv_route *forward = reply_route(aodv, reply);

	if (!ways || !forward || !address_equal(&ways->chosen, &from->address))
		return;
	ways_choose_again(ways);
	reply_pass_on_guided(forward, ways, reply);
}

/* @rival was the next hop before the reply came, if by the same search. */
static void reply_pass_on(struct aodv *aodv, struct neighbour *from,
			  struct neighbour *rival,
			  const struct aodv_reply *reply)
{
	struct aodv_ways *ways = aodv_request_ways(aodv, reply);
	struct aodv_route *forward = reply_route(aodv, reply), *reverse;

	/*
	 * The RFC passes on only a reply that changed the table. A second source
	 * would then never hear of a destination that its relays already know.
	 */
	if (!forward)
		return;
	if (aodv->guide)
		aodv->guide->answered(aodv, reply);
	reverse = aodv_route_find_valid(aodv, &reply->originator);
	if (ways && ways->has_served && forward->next_hop != from) {
		reply_refuse(aodv, from, reply);
	} else if (ways) {
		if (ways->has_served && rival && rival != from)
			reply_refuse(aodv, rival, reply);
		ways->has_served = true;
		reply_pass_on_guided(forward, ways, reply);
	} else if (reverse && reverse->next_hop != from &&
		   reverse->next_hop != forward->next_hop) {
		reply_offer(forward, reply->hops + 1, reply->guidance, reverse,
			    reverse->next_hop);
	}
}

void aodv_reply_receive(struct aodv *aodv, struct neighbour *from,
			const struct aodv_reply *reply)
{
	static const struct aodv_message ack = { .type = AODV_REPLY_ACK };
	const struct aodv_route *before = reply_route(aodv, reply);
	struct neighbour *rival = before ? before->next_hop : NULL;
	struct aodv_offer offer = {
		.destination = &reply->destination,
		.next_hop = from,
		.hops = reply->hops + 1,
		.sequence = reply->sequence,
		.lifetime_ms = reply->lifetime_ms,
		.is_reply = true,
		.is_awaited = aodv->guide &&
			      node_is_self(aodv->node, &reply->originator),
		.affinity = reply->guidance.affinity,
	};
	bool is_usable = !node_is_self(aodv->node, &reply->destination) &&
			 offer.hops <= aodv->settings->net_diameter;

	if (reply->guidance.is_refused) {
		reply_receive_refusal(aodv, from, reply);
		return;
	}
	if (reply->wants_ack)
		aodv_link_send(aodv, from, &ack, 1);
	if (is_usable)
		aodv_route_offer(aodv, &offer);
	aodv_route_to_neighbour(aodv, from,
				aodv->settings->active_route_timeout_ms);
	if (is_usable)
		reply_pass_on(aodv, from, rival, reply);
}
