// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/maras-paper/paper.h"

void paper_begin(struct paper *paper, struct message_writer *writer,
		 const struct message_header *header,
		 const struct route_key *key)
{
	size_t length = address_length(node_address(paper->node));

	message_begin(writer, PAPER_MESSAGE_TYPE, length, header);
	message_add(writer, PAPER_TLV_SOURCE, address_bytes(&key->source),
		    length);
	message_add(writer, PAPER_TLV_DESTINATION,
		    address_bytes(&key->destination), length);
}

bool paper_read_key(struct paper *paper, const struct message *message,
		    struct route_key *key)
{
	struct span source, destination;

	if (!message->header.hop_limit ||
	    !message_find(message, PAPER_TLV_SOURCE, &source) ||
	    !message_find(message, PAPER_TLV_DESTINATION, &destination)) {
		node_count(paper->node, NODE_MALFORMED);
		return false;
	}
	key->source = address_from_bytes(source.bytes, source.length);
	key->destination = address_from_bytes(destination.bytes,
					      destination.length);
	if (!node_is_mesh_address(paper->node, &key->source) ||
	    !node_is_mesh_address(paper->node, &key->destination)) {
		node_count(paper->node, NODE_FOREIGN_ADDRESS);
		return false;
	}
	return true;
}
