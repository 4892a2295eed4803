// SPDX-License-Identifier: GPL-2.0-only
/* Encodes path messages as RFC 5444 TLVs, and checks those that arrive. */
#include "protocols/research/common/paths/wire.h"

#include <sys/param.h>

static void add_addresses(struct message_writer *writer, uint8_t type,
			  const struct address *addresses, int count)
{
	uint8_t bytes[PATH_MAX_NODES * ADDRESS_MAX_LENGTH], *end = bytes;

	if (!count || address_is_any(addresses))
		return;
	for (int i = 0; i < count; i++)
		end = mempcpy(end, address_bytes(&addresses[i]),
			      writer->address_length);
	message_add(writer, type, bytes, end - bytes);
}

static bool has_copies(const struct copies *copies)
{
	for (size_t i = 0; i < TRAFFIC_CLASSES; i++)
		if (copies->of[i] > 1)
			return true;
	return false;
}

void path_message_write(const struct path_message *message, uint8_t type,
			size_t length_of_address, struct message_writer *writer)
{
	const struct address *source = &message->key.source;
	struct address broken[] = { message->broken.from, message->broken.to };
	struct message_header header = { .kind = message->kind,
					 .hop_limit = message->hop_limit,
					 .has_sequence = message->sequence,
					 .sequence = message->sequence };

	message_begin(writer, type, length_of_address, &header);
	add_addresses(writer, PATH_TLV_NODES, message->path.nodes,
		      message->path.count);
	if (!address_is_any(source))
		message_add(writer, PATH_TLV_SOURCE, address_bytes(source),
			    address_length(source));
	add_addresses(writer, PATH_TLV_DESTINATION, &message->key.destination,
		      1);
	if (has_copies(&message->copies))
		message_add(writer, PATH_TLV_COPIES, &message->copies,
			    sizeof(message->copies));
	add_addresses(writer, PATH_TLV_BROKEN, broken, 2);
	if (message->load_count)
		message_add(writer, PATH_TLV_LOADS, message->loads,
			    message->load_count * sizeof(*message->loads));
}

/* Reads an optional TLV of @least to @most different addresses. */
static bool read_addresses(const struct message *raw, uint8_t type, int least,
			   int most, struct path *list)
{
	size_t length = raw->address_length;
	struct span value;

	*list = (struct path){ 0 };
	if (!message_find(raw, type, &value))
		return true;
	if (value.length % length)
		return false;
	for (size_t at = 0; at < value.length; at += length) {
		struct address address = address_from_bytes(value.bytes + at,
							    length);

		if (address_is_any(&address) ||
		    address_length(&address) != length ||
		    !path_append(list, &address))
			return false;
	}
	return list->count >= least && list->count <= most;
}

/* A host's route may send packets of one family to a gateway of the other. */
static bool read_source(const struct message *raw, struct address *source)
{
	struct span value;

	if (!message_find(raw, PATH_TLV_SOURCE, &value))
		return true;
	*source = address_from_bytes(value.bytes, value.length);
	return !address_is_any(source);
}

/* Only the ingress discards packets, so a relay reads 0 as 1. */
static void read_copies(const struct message *raw, struct copies *copies)
{
	struct span value;

	if (!message_find(raw, PATH_TLV_COPIES, &value))
		value.length = 0;
	for (size_t i = 0; i < TRAFFIC_CLASSES; i++)
		copies->of[i] = i < value.length && value.bytes[i] ?
					MIN(value.bytes[i], COPIES_ALL) :
					1;
}

static bool read_loads(const struct message *raw, struct path_message *message)
{
	struct span value;

	if (!message_find(raw, PATH_TLV_LOADS, &value) || !value.length)
		return true;
	if (value.length % sizeof(*message->loads) ||
	    value.length > message->path.count * sizeof(*message->loads))
		return false;
	memcpy(message->loads, value.bytes, value.length);
	message->load_count = (int)(value.length / sizeof(*message->loads));
	return true;
}

static bool is_of_mesh(const struct path *list, const struct node *node)
{
	for (int i = 0; i < list->count; i++)
		if (!node_is_mesh_address(node, &list->nodes[i]))
			return false;
	return true;
}

bool path_message_read(struct path_message *message, struct node *node,
		       const struct message *raw)
{
	struct path destination, broken;

	*message = (struct path_message){ .kind = raw->header.kind,
					  .hop_limit = raw->header.hop_limit,
					  .sequence = raw->header.sequence };
	if (!read_addresses(raw, PATH_TLV_NODES, 1, PATH_MAX_NODES,
			    &message->path) ||
	    !read_source(raw, &message->key.source) ||
	    !read_addresses(raw, PATH_TLV_DESTINATION, 1, 1, &destination) ||
	    !read_addresses(raw, PATH_TLV_BROKEN, 2, 2, &broken) ||
	    !read_loads(raw, message)) {
		node_count(node, NODE_MALFORMED);
		return false;
	}
	if (!is_of_mesh(&message->path, node) ||
	    !is_of_mesh(&destination, node) || !is_of_mesh(&broken, node)) {
		node_count(node, NODE_FOREIGN_ADDRESS);
		return false;
	}
	message->key.destination = destination.nodes[0];
	message->broken = (struct path_link){ broken.nodes[0],
					      broken.nodes[1] };
	read_copies(raw, &message->copies);
	return true;
}
