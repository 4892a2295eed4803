// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/aodv/wire.h"

#include <endian.h>

/* Type, flags, a reserved byte and a count. */
#define HEADER_LENGTH 4
#define REQUEST_NUMBERS 3
#define REPLY_NUMBERS 2
#define REPLY_ACK_LENGTH 2

#define REQUEST_GRATUITOUS 0x20
#define REQUEST_DESTINATION_ONLY 0x10
#define REQUEST_UNKNOWN_SEQUENCE 0x08
#define REQUEST_NEW_SEQUENCE 0x04
#define REPLY_WANTS_ACK 0x40
#define ERROR_NO_DELETE 0x80
#define EXTENSION_MANDATORY 0x80

#define GUIDANCE_TYPE 112
#define GUIDANCE_LENGTH 12
#define GUIDANCE_OPEN 0x80000000
#define GUIDANCE_REFUSED 0x40000000

/* These move @bytes on. The message is known to be long enough. */
static uint32_t get_number(const uint8_t **bytes)
{
	uint32_t number;

	memcpy(&number, *bytes, sizeof(number));
	*bytes += sizeof(number);
	return be32toh(number);
}

static void put_number(uint8_t **bytes, uint32_t number)
{
	number = htobe32(number);
	*bytes = mempcpy(*bytes, &number, sizeof(number));
}

static struct address get_address(const uint8_t **bytes, enum family family)
{
	struct address address = address_from_bytes(*bytes,
						    family_length(family));

	*bytes += family_length(family);
	return address;
}

static void put_address(uint8_t **bytes, const struct address *address)
{
	*bytes = mempcpy(*bytes, address_bytes(address),
			 address_length(address));
}

/* Without extensions; 0 if the bytes begin no message. */
static size_t message_length(const uint8_t *bytes, size_t length,
			     enum family family)
{
	size_t ends = HEADER_LENGTH + 2 * family_length(family);

	switch (length ? bytes[0] : 0) {
	case AODV_REQUEST:
		return ends + REQUEST_NUMBERS * sizeof(uint32_t);
	case AODV_REPLY:
		return ends + REPLY_NUMBERS * sizeof(uint32_t);
	case AODV_ERROR:
		if (length < HEADER_LENGTH || !bytes[3])
			return 0;
		return AODV_ERROR_LENGTH(bytes[3], family);
	case AODV_REPLY_ACK:
		return REPLY_ACK_LENGTH;
	default:
		return 0;
	}
}

static bool message_is_whole(const uint8_t *bytes, size_t length,
			     enum family family)
{
	size_t end = message_length(bytes, length, family);

	if (!end)
		return false;
	while (end + 2 <= length && !(bytes[end] & EXTENSION_MANDATORY))
		end += 2 + bytes[end + 1];
	return end == length;
}

/* Of the extensions that follow a whole message. */
static struct aodv_guidance guidance_read(const uint8_t *bytes, size_t length,
					  enum family family)
{
	struct aodv_guidance guidance = { 0 };

	for (size_t at = message_length(bytes, length, family); at < length;
	     at += 2 + bytes[at + 1]) {
		const uint8_t *value = bytes + at + 2;
		uint32_t first;

		if (bytes[at] != GUIDANCE_TYPE ||
		    bytes[at + 1] < GUIDANCE_LENGTH)
			continue;
		first = get_number(&value);
		guidance.is_present = true;
		guidance.is_open = first & GUIDANCE_OPEN;
		guidance.is_refused = first & GUIDANCE_REFUSED;
		guidance.region = first;
		guidance.affinity = get_number(&value);
		guidance.id = get_number(&value);
	}
	return guidance;
}

/* Returns its length. */
static size_t guidance_write(const struct aodv_guidance *guidance,
			     uint8_t *bytes)
{
	if (!guidance->is_present)
		return 0;
	*bytes++ = GUIDANCE_TYPE;
	*bytes++ = GUIDANCE_LENGTH;
	put_number(&bytes,
		   (guidance->is_open ? GUIDANCE_OPEN : 0) |
			   (guidance->is_refused ? GUIDANCE_REFUSED : 0) |
			   guidance->region);
	put_number(&bytes, guidance->affinity);
	put_number(&bytes, guidance->id);
	return 2 + GUIDANCE_LENGTH;
}

static void request_read(struct aodv_request *request, const uint8_t *bytes,
			 enum family family)
{
	const uint8_t *rest = bytes + HEADER_LENGTH;

	request->gratuitous = bytes[1] & REQUEST_GRATUITOUS;
	request->destination_only = bytes[1] & REQUEST_DESTINATION_ONLY;
	request->unknown_sequence = bytes[1] & REQUEST_UNKNOWN_SEQUENCE;
	request->wants_new_sequence = bytes[1] & REQUEST_NEW_SEQUENCE;
	request->hops = bytes[3];
	request->id = get_number(&rest);
	request->destination = get_address(&rest, family);
	request->destination_sequence = get_number(&rest);
	request->originator = get_address(&rest, family);
	request->originator_sequence = get_number(&rest);
}

static void request_write(const struct aodv_request *request, uint8_t *bytes)
{
	uint8_t *rest = bytes + HEADER_LENGTH;

	bytes[1] = (request->gratuitous ? REQUEST_GRATUITOUS : 0) |
		   (request->destination_only ? REQUEST_DESTINATION_ONLY : 0) |
		   (request->unknown_sequence ? REQUEST_UNKNOWN_SEQUENCE : 0) |
		   (request->wants_new_sequence ? REQUEST_NEW_SEQUENCE : 0);
	bytes[3] = request->hops;
	put_number(&rest, request->id);
	put_address(&rest, &request->destination);
	put_number(&rest, request->destination_sequence);
	put_address(&rest, &request->originator);
	put_number(&rest, request->originator_sequence);
}

static void reply_read(struct aodv_reply *reply, const uint8_t *bytes,
		       enum family family)
{
	const uint8_t *rest = bytes + HEADER_LENGTH;

	reply->wants_ack = bytes[1] & REPLY_WANTS_ACK;
	reply->hops = bytes[3];
	reply->destination = get_address(&rest, family);
	reply->sequence = get_number(&rest);
	reply->originator = get_address(&rest, family);
	reply->lifetime_ms = get_number(&rest);
}

static void reply_write(const struct aodv_reply *reply, uint8_t *bytes)
{
	uint8_t *rest = bytes + HEADER_LENGTH;

	bytes[1] = reply->wants_ack ? REPLY_WANTS_ACK : 0;
	bytes[3] = reply->hops;
	put_address(&rest, &reply->destination);
	put_number(&rest, reply->sequence);
	put_address(&rest, &reply->originator);
	put_number(&rest, reply->lifetime_ms);
}

static void error_read(struct aodv_error *error, const uint8_t *bytes,
		       enum family family)
{
	const uint8_t *rest = bytes + HEADER_LENGTH;

	error->no_delete = bytes[1] & ERROR_NO_DELETE;
	error->count = bytes[3];
	for (size_t i = 0; i < error->count; i++) {
		error->unreachable[i].destination = get_address(&rest, family);
		error->unreachable[i].sequence = get_number(&rest);
	}
}

static void error_write(const struct aodv_error *error, uint8_t *bytes)
{
	uint8_t *rest = bytes + HEADER_LENGTH;

	bytes[1] = error->no_delete ? ERROR_NO_DELETE : 0;
	bytes[3] = error->count;
	for (size_t i = 0; i < error->count; i++) {
		put_address(&rest, &error->unreachable[i].destination);
		put_number(&rest, error->unreachable[i].sequence);
	}
}

bool aodv_wire_read(struct aodv_message *message, const uint8_t *bytes,
		    size_t length, enum family family)
{
	if (!message_is_whole(bytes, length, family))
		return false;
	message->type = bytes[0];
	if (message->type == AODV_REQUEST) {
		request_read(&message->request, bytes, family);
		message->request.guidance = guidance_read(bytes, length,
							  family);
	} else if (message->type == AODV_REPLY) {
		reply_read(&message->reply, bytes, family);
		message->reply.guidance = guidance_read(bytes, length, family);
	} else if (message->type == AODV_ERROR) {
		error_read(&message->error, bytes, family);
	}
	return true;
}

size_t aodv_wire_write(const struct aodv_message *message, uint8_t *bytes,
		       enum family family)
{
	const struct aodv_guidance *guidance = NULL;
	size_t length;

	memset(bytes, 0, HEADER_LENGTH);
	bytes[0] = message->type;
	if (message->type == AODV_REQUEST) {
		request_write(&message->request, bytes);
		guidance = &message->request.guidance;
	} else if (message->type == AODV_REPLY) {
		reply_write(&message->reply, bytes);
		guidance = &message->reply.guidance;
	} else if (message->type == AODV_ERROR) {
		error_write(&message->error, bytes);
	}
	length = message_length(bytes, AODV_MAX_LENGTH, family);
	return guidance ? length + guidance_write(guidance, bytes + length) :
			  length;
}
