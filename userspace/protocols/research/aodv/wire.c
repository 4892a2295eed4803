// SPDX-License-Identifier: GPL-2.0-only
/* Reads and writes AODV's messages, from one description of each. */
#include "protocols/research/aodv/wire.h"

#include <endian.h>

#define EXTENSION_MANDATORY 0x80
#define EXTENSION_TYPE 112
#define EXTENSION_LENGTH 12

/* Writes to @out if that is set, and otherwise reads @length bytes from @in. */
struct codec {
	enum family family;
	uint8_t *out;
	const uint8_t *in;
	size_t length;
	/* It goes past @length if the input is too short. */
	size_t at;
};

static void code_bytes(struct codec *codec, void *field, size_t size)
{
	if (codec->out)
		memcpy(codec->out + codec->at, field, size);
	else if (codec->at + size <= codec->length)
		memcpy(field, codec->in + codec->at, size);
	codec->at += size;
}

static void code_number(struct codec *codec, uint32_t *number)
{
	uint32_t wire = htobe32(*number);

	code_bytes(codec, &wire, sizeof(wire));
	*number = be32toh(wire);
}

static void code_address(struct codec *codec, struct address *address)
{
	uint8_t wire[ADDRESS_MAX_LENGTH] = { 0 };

	memcpy(wire, address_bytes(address), address_length(address));
	code_bytes(codec, wire, family_length(codec->family));
	*address = address_from_bytes(wire, family_length(codec->family));
}

/* A byte of flags, from the top bit down as the RFC draws it, and a reserved byte. */
static void code_flags(struct codec *codec, bool *const flags[8])
{
	uint8_t wire[2] = { 0 };

	for (int bit = 0; bit < 8; bit++)
		if (flags[bit] && *flags[bit])
			wire[0] |= 0x80 >> bit;
	code_bytes(codec, wire, sizeof(wire));
	for (int bit = 0; bit < 8; bit++)
		if (flags[bit])
			*flags[bit] = wire[0] & 0x80 >> bit;
}

static void code_request(struct codec *codec, struct aodv_request *request)
{
	code_flags(codec, (bool *[8]){ [2] = &request->gratuitous,
				       [3] = &request->destination_only,
				       [4] = &request->unknown_sequence,
				       [5] = &request->wants_new_sequence });
	code_bytes(codec, &request->hops, 1);
	code_number(codec, &request->id);
	code_address(codec, &request->destination);
	code_number(codec, &request->destination_sequence);
	code_address(codec, &request->originator);
	code_number(codec, &request->originator_sequence);
}

static void code_reply(struct codec *codec, struct aodv_reply *reply)
{
	code_flags(codec, (bool *[8]){ [1] = &reply->wants_ack });
	code_bytes(codec, &reply->hops, 1);
	code_address(codec, &reply->destination);
	code_number(codec, &reply->sequence);
	code_address(codec, &reply->originator);
	code_number(codec, &reply->lifetime_ms);
}

static void code_error(struct codec *codec, struct aodv_error *error)
{
	code_flags(codec, (bool *[8]){ &error->no_delete });
	code_bytes(codec, &error->count, 1);
	for (size_t i = 0; i < error->count; i++) {
		code_address(codec, &error->unreachable[i].destination);
		code_number(codec, &error->unreachable[i].sequence);
	}
}

static void code_extension(struct codec *codec,
			   struct aodv_extension *extension)
{
	uint16_t region = htobe16(extension->region);

	code_bytes(codec, (uint8_t[]){ EXTENSION_TYPE, EXTENSION_LENGTH }, 2);
	code_flags(codec, (bool *[8]){ &extension->is_forced,
				       &extension->is_refused });
	code_bytes(codec, &region, sizeof(region));
	code_number(codec, &extension->affinity);
	code_number(codec, &extension->id);
	extension->region = be16toh(region);
	extension->is_present = true;
}

/* Returns the message's extension, or NULL if its type has none. */
static struct aodv_extension *code_message(struct codec *codec,
					   struct aodv_message *message)
{
	uint8_t type = message->type;

	code_bytes(codec, &type, 1);
	message->type = type;
	switch (message->type) {
	case AODV_REQUEST:
		code_request(codec, &message->request);
		return &message->request.extension;
	case AODV_REPLY:
		code_reply(codec, &message->reply);
		return &message->reply.extension;
	case AODV_ERROR:
		code_error(codec, &message->error);
		break;
	case AODV_REPLY_ACK:
		code_bytes(codec, &(uint8_t){ 0 }, 1);
	}
	return NULL;
}

bool aodv_wire_read(struct aodv_message *message, const uint8_t *bytes,
		    size_t length, enum family family)
{
	struct codec codec = { family, .in = bytes, .length = length };
	struct aodv_extension *extension;

	memset(message, 0, sizeof(*message));
	extension = code_message(&codec, message);
	if (message->type < AODV_REQUEST || message->type > AODV_REPLY_ACK ||
	    (message->type == AODV_ERROR && !message->error.count))
		return false;
	while (codec.at + 2 <= length &&
	       !(bytes[codec.at] & EXTENSION_MANDATORY)) {
		size_t end = codec.at + 2 + bytes[codec.at + 1];

		if (extension && bytes[codec.at] == EXTENSION_TYPE &&
		    bytes[codec.at + 1] >= EXTENSION_LENGTH)
			code_extension(&codec, extension);
		codec.at = end;
	}
	return codec.at == length;
}

size_t aodv_wire_write(const struct aodv_message *message, uint8_t *bytes,
		       enum family family)
{
	struct codec codec = { family, .out = bytes };
	struct aodv_message copy = *message;
	struct aodv_extension *extension = code_message(&codec, &copy);

	if (extension && extension->is_present)
		code_extension(&codec, extension);
	return codec.at;
}
