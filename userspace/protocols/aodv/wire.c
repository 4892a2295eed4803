// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/aodv/wire.h"

#include <endian.h>

#define REQUEST_LENGTH 24
#define REPLY_LENGTH 20
#define REPLY_ACK_LENGTH 2
#define IPV4_LENGTH 4

#define REQUEST_GRATUITOUS 0x20
#define REQUEST_DESTINATION_ONLY 0x10
#define REQUEST_UNKNOWN_SEQUENCE 0x08
#define REPLY_WANTS_ACK 0x40
#define ERROR_NO_DELETE 0x80
#define EXTENSION_MANDATORY 0x80

static uint32_t get_number(const uint8_t *bytes)
{
	uint32_t number;

	memcpy(&number, bytes, sizeof(number));
	return be32toh(number);
}

static void put_number(uint8_t *bytes, uint32_t number)
{
	number = htobe32(number);
	memcpy(bytes, &number, sizeof(number));
}

static struct address get_address(const uint8_t *bytes)
{
	return address_from_bytes(bytes, IPV4_LENGTH);
}

static void put_address(uint8_t *bytes, const struct address *address)
{
	memcpy(bytes, address_bytes(address), IPV4_LENGTH);
}

/* Without extensions; 0 if the bytes begin no message. */
static size_t message_length(const uint8_t *bytes, size_t length)
{
	switch (length ? bytes[0] : 0) {
	case AODV_REQUEST:
		return REQUEST_LENGTH;
	case AODV_REPLY:
		return REPLY_LENGTH;
	case AODV_ERROR:
		return length > 3 && bytes[3] ? AODV_ERROR_LENGTH(bytes[3]) : 0;
	case AODV_REPLY_ACK:
		return REPLY_ACK_LENGTH;
	default:
		return 0;
	}
}

static bool message_is_whole(const uint8_t *bytes, size_t length)
{
	size_t end = message_length(bytes, length);

	if (!end)
		return false;
	while (end + 2 <= length && !(bytes[end] & EXTENSION_MANDATORY))
		end += 2 + bytes[end + 1];
	return end == length;
}

static void request_read(struct aodv_request *request, const uint8_t *bytes)
{
	*request = (struct aodv_request){
		.gratuitous = bytes[1] & REQUEST_GRATUITOUS,
		.destination_only = bytes[1] & REQUEST_DESTINATION_ONLY,
		.unknown_sequence = bytes[1] & REQUEST_UNKNOWN_SEQUENCE,
		.hops = bytes[3],
		.id = get_number(bytes + 4),
		.destination = get_address(bytes + 8),
		.destination_sequence = get_number(bytes + 12),
		.originator = get_address(bytes + 16),
		.originator_sequence = get_number(bytes + 20),
	};
}

static void request_write(const struct aodv_request *request, uint8_t *bytes)
{
	bytes[1] = (request->gratuitous ? REQUEST_GRATUITOUS : 0) |
		   (request->destination_only ? REQUEST_DESTINATION_ONLY : 0) |
		   (request->unknown_sequence ? REQUEST_UNKNOWN_SEQUENCE : 0);
	bytes[3] = request->hops;
	put_number(bytes + 4, request->id);
	put_address(bytes + 8, &request->destination);
	put_number(bytes + 12, request->destination_sequence);
	put_address(bytes + 16, &request->originator);
	put_number(bytes + 20, request->originator_sequence);
}

static void reply_read(struct aodv_reply *reply, const uint8_t *bytes)
{
	*reply = (struct aodv_reply){
		.wants_ack = bytes[1] & REPLY_WANTS_ACK,
		.hops = bytes[3],
		.destination = get_address(bytes + 4),
		.sequence = get_number(bytes + 8),
		.originator = get_address(bytes + 12),
		.lifetime_ms = get_number(bytes + 16),
	};
}

static void reply_write(const struct aodv_reply *reply, uint8_t *bytes)
{
	bytes[1] = reply->wants_ack ? REPLY_WANTS_ACK : 0;
	bytes[3] = reply->hops;
	put_address(bytes + 4, &reply->destination);
	put_number(bytes + 8, reply->sequence);
	put_address(bytes + 12, &reply->originator);
	put_number(bytes + 16, reply->lifetime_ms);
}

static void error_read(struct aodv_error *error, const uint8_t *bytes)
{
	error->no_delete = bytes[1] & ERROR_NO_DELETE;
	error->count = bytes[3];
	for (size_t i = 0; i < error->count; i++) {
		const uint8_t *item = bytes + AODV_ERROR_LENGTH(i);

		error->unreachable[i].destination = get_address(item);
		error->unreachable[i].sequence = get_number(item + 4);
	}
}

static void error_write(const struct aodv_error *error, uint8_t *bytes)
{
	bytes[1] = error->no_delete ? ERROR_NO_DELETE : 0;
	bytes[3] = error->count;
	for (size_t i = 0; i < error->count; i++) {
		uint8_t *item = bytes + AODV_ERROR_LENGTH(i);

		put_address(item, &error->unreachable[i].destination);
		put_number(item + 4, error->unreachable[i].sequence);
	}
}

bool aodv_wire_read(struct aodv_message *message, const uint8_t *bytes,
		    size_t length)
{
	if (!message_is_whole(bytes, length))
		return false;
	message->type = bytes[0];
	if (message->type == AODV_REQUEST)
		request_read(&message->request, bytes);
	else if (message->type == AODV_REPLY)
		reply_read(&message->reply, bytes);
	else if (message->type == AODV_ERROR)
		error_read(&message->error, bytes);
	return true;
}

size_t aodv_wire_write(const struct aodv_message *message, uint8_t *bytes)
{
	memset(bytes, 0, 4);
	bytes[0] = message->type;
	if (message->type == AODV_REQUEST)
		request_write(&message->request, bytes);
	else if (message->type == AODV_REPLY)
		reply_write(&message->reply, bytes);
	else if (message->type == AODV_ERROR)
		error_write(&message->error, bytes);
	return message_length(bytes, AODV_MAX_LENGTH);
}
