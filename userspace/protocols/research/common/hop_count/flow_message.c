// SPDX-License-Identifier: GPL-2.0-only
/* Begins and reads a message about one source and destination. */
#include "protocols/research/common/hop_count/estimate.h"

void flow_message_begin(struct estimates *estimates,
			struct message_writer *writer,
			const struct message_header *header,
			const struct route_key *key)
{
	size_t length = address_length(node_address(estimates->node));

	message_begin(writer, estimates->message_type, length, header);
	message_add(writer, ESTIMATE_TLV_SOURCE, address_bytes(&key->source),
		    length);
	message_add(writer, ESTIMATE_TLV_DESTINATION,
		    address_bytes(&key->destination), length);
}

bool flow_message_read_key(struct estimates *estimates,
			   const struct message *message, struct route_key *key)
{
	struct span source, destination;

	if (!message->header.hop_limit ||
	    !message_find(message, ESTIMATE_TLV_SOURCE, &source) ||
	    !message_find(message, ESTIMATE_TLV_DESTINATION, &destination)) {
		node_count(estimates->node, NODE_MALFORMED);
		return false;
	}
	key->source = address_from_bytes(source.bytes, source.length);
	key->destination = address_from_bytes(destination.bytes,
					      destination.length);
	if (!node_is_mesh_address(estimates->node, &key->source) ||
	    !node_is_mesh_address(estimates->node, &key->destination)) {
		node_count(estimates->node, NODE_FOREIGN_ADDRESS);
		return false;
	}
	return true;
}
