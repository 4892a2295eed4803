// SPDX-License-Identifier: GPL-2.0-only
/* Checks and sorts a node's control packets and the module's events. */
#include "marasd/core/input.h"

#include "marasd/core/neighbour.h"

static void node_receive_datagram(struct node *node,
				  const struct neighbour_key *from,
				  const struct datagram *datagram)
{
	const struct protocol_ops *protocol = node->setup.protocol;
	struct neighbour *neighbour;

	if (!protocol->check_datagram(node->state, datagram)) {
		node_count(node, NODE_MALFORMED);
		return;
	}
	neighbour = neighbour_heard(node, from);
	if (neighbour)
		protocol->receive_datagram(node->state, neighbour, datagram);
}

/* Returns whether anything here has a use for it. */
static bool node_receive_message(struct node *node,
				 const struct neighbour_key *from,
				 const struct message *message,
				 struct span whole)
{
	const struct protocol_ops *protocol = node->setup.protocol;
	struct neighbour *neighbour;

	if (message->address_length != address_length(&from->address))
		return false;
	if (!protocol->receive || message->type != protocol->message_type)
		return node->ops->receive_service &&
		       node->ops->receive_service(node, from, message, whole);
	neighbour = neighbour_heard(node, from);
	if (neighbour)
		protocol->receive(node->state, neighbour, message);
	return true;
}

static void node_receive_packet(struct node *node,
				const struct neighbour_key *from,
				const struct datagram *datagram)
{
	struct message message;
	struct span messages;

	if (!packet_open_header(datagram->bytes, datagram->length, &messages)) {
		node_count(node, NODE_MALFORMED);
		return;
	}
	while (messages.length) {
		struct span whole = messages;
		bool is_valid = packet_next_message(&messages, &message);

		whole.length -= messages.length;
		if (!is_valid)
			node_count(node, NODE_MALFORMED);
		else if (!node_receive_message(node, from, &message, whole))
			node_count(node, NODE_OTHER_PROTOCOL);
	}
}

void node_dispatch(struct node *node, const struct neighbour_key *from,
		   const struct datagram *datagram)
{
	if (node->setup.protocol->receive_datagram && !datagram->is_service)
		node_receive_datagram(node, from, datagram);
	else
		node_receive_packet(node, from, datagram);
}

bool node_accept_no_route(struct node *node, const struct route_key *key)
{
	if (node_is_mesh_address(node, &key->destination) &&
	    !node_owns(node, &key->destination))
		return true;
	node_reject(node, key);
	return false;
}

bool node_accept_flow(struct node *node, const struct neighbour_key *previous,
		      struct flow_report *flow)
{
	if (!node_is_mesh_address(node, &flow->key.destination))
		return false;
	if (!node_owns(node, &flow->key.destination))
		node_poll_soon(node);
	flow->previous_hop = table_find(&node->neighbours, previous);
	if (flow->previous_hop)
		flow->previous_hop->used_ms = node->now_ms;
	return true;
}
