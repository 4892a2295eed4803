// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/auth/mac.h"

#include <endian.h>
#include <sodium.h>

#include "marasd/wire/rfc5444.h"

/* Experimental in RFC 5444. In RFC 3561, a type from 128 on may not be skipped. */
#define SEAL_TYPE 224
#define SEAL_FLAGS (SEAL_CHALLENGE | SEAL_REPLY | SEAL_NOTICE)
#define SEAL_MAC_COUNT 0x07
#define MAC_LENGTH 12
#define MAC_CONTEXT "maras seal 1"

/* The packet's flags, the length of its TLVs, and a type, flags and length. */
#define TLV_VALUE_AT 6

struct field {
	void *bytes;
	size_t length;
};

/* A seal's fields as they lie on the wire, after its first byte. */
struct fields {
	uint32_t counter;
	uint8_t target[ADDRESS_MAX_LENGTH];
	struct field list[6];
	size_t count;
	size_t length;
};

static void fields_add(struct fields *fields, void *bytes, size_t length)
{
	fields->list[fields->count++] = (struct field){ bytes, length };
	fields->length += length;
}

static void fields_lay_out(struct fields *fields, struct seal *seal,
			   const struct envelope *envelope)
{
	*fields = (struct fields){ 0 };
	fields_add(fields, seal->index, sizeof(seal->index));
	fields_add(fields, &fields->counter, sizeof(fields->counter));
	if (seal->flags & (SEAL_CHALLENGE | SEAL_REPLY))
		fields_add(fields, fields->target,
			   address_length(&envelope->from));
	if (seal->flags & SEAL_CHALLENGE)
		fields_add(fields, seal->challenge, sizeof(seal->challenge));
	if (seal->flags & SEAL_REPLY) {
		fields_add(fields, seal->reply, sizeof(seal->reply));
		fields_add(fields, seal->link_address,
			   sizeof(seal->link_address));
	}
}

/* The TTL is covered because a request of RFC 3561 travels as far as it says. */
static void mac_compute(uint8_t *mac, const uint8_t *key,
			const struct seal_place *place,
			const struct envelope *envelope,
			const struct datagram *datagram)
{
	size_t end = place->macs_at + place->mac_count * MAC_LENGTH;
	uint8_t manner[] = { envelope->format, datagram->ttl };
	uint8_t hash[crypto_generichash_BYTES_MIN];
	crypto_generichash_state state;

	crypto_generichash_init(&state, key, KEY_LENGTH, sizeof(hash));
	crypto_generichash_update(&state, (const uint8_t *)MAC_CONTEXT,
				  strlen(MAC_CONTEXT));
	crypto_generichash_update(&state, envelope->from.bytes,
				  ADDRESS_MAX_LENGTH);
	crypto_generichash_update(&state, envelope->to.bytes,
				  ADDRESS_MAX_LENGTH);
	crypto_generichash_update(&state, manner, sizeof(manner));
	crypto_generichash_update(&state, datagram->bytes, place->macs_at);
	crypto_generichash_update(&state, datagram->bytes + end,
				  datagram->length - end);
	crypto_generichash_final(&state, hash, sizeof(hash));
	memcpy(mac, hash, MAC_LENGTH);
}

/* These two leave @length bytes for the value, and return where. */
static size_t tlv_frame(struct datagram *sealed, uint8_t *bytes, size_t length)
{
	const uint8_t head[TLV_VALUE_AT] = { PACKET_HAS_TLVS, 0,
					     3 + length,      SEAL_TYPE,
					     TLV_HAS_VALUE,   length };

	/* The core writes no packet header but one byte of zero. */
	memcpy(bytes, head, sizeof(head));
	memcpy(bytes + sizeof(head) + length, sealed->bytes + 1,
	       sealed->length - 1);
	sealed->length += sizeof(head) + length - 1;
	return sizeof(head);
}

/* It ends with its length too, so that it is found with the message unread. */
static size_t extension_frame(struct datagram *sealed, uint8_t *bytes,
			      size_t length)
{
	size_t at = sealed->length + 2;

	memcpy(bytes, sealed->bytes, sealed->length);
	bytes[at - 2] = SEAL_TYPE;
	bytes[at - 1] = length + 1;
	bytes[at + length] = length + 1;
	sealed->length = at + length + 1;
	return at;
}

size_t seal_write(const struct seal *seal, const struct envelope *envelope,
		  const struct keyring *keyring, const struct datagram *plain,
		  uint8_t *bytes)
{
	struct seal_place place = { .mac_count = keyring->count };
	struct datagram sealed = *plain;
	struct seal copy = *seal;
	struct fields fields;
	size_t at, length;

	fields_lay_out(&fields, &copy, envelope);
	fields.counter = htobe32(seal->counter);
	memcpy(fields.target, address_bytes(&seal->target),
	       address_length(&seal->target));
	length = 1 + fields.length + place.mac_count * MAC_LENGTH;
	if (!plain->length ||
	    plain->length + TLV_VALUE_AT + length > SEALED_MAX_LENGTH)
		return 0;

	if (envelope->format == SEAL_TLV)
		at = tlv_frame(&sealed, bytes, length);
	else
		at = extension_frame(&sealed, bytes, length);
	sealed.bytes = bytes;
	bytes[at++] = seal->flags | place.mac_count;
	for (size_t i = 0; i < fields.count; at += fields.list[i++].length)
		memcpy(bytes + at, fields.list[i].bytes, fields.list[i].length);
	place.macs_at = at;
	for (size_t i = 0; i < place.mac_count; i++)
		mac_compute(bytes + at + i * MAC_LENGTH, keyring->keys[i],
			    &place, envelope, &sealed);
	return sealed.length;
}

/* These two return the value's length, or 0, and set @at to where it is. */
static size_t tlv_find(const struct datagram *datagram, size_t *at)
{
	const uint8_t *bytes = datagram->bytes;

	if (!datagram->length || !(bytes[0] & PACKET_HAS_TLVS))
		return 0;
	*at = TLV_VALUE_AT + (bytes[0] & PACKET_HAS_SEQUENCE ? 2 : 0);
	if (datagram->length < *at || bytes[*at - 3] != SEAL_TYPE ||
	    bytes[*at - 2] != TLV_HAS_VALUE ||
	    datagram->length < *at + bytes[*at - 1])
		return 0;
	return bytes[*at - 1];
}

static size_t extension_find(const struct datagram *datagram, size_t *at)
{
	const uint8_t *bytes = datagram->bytes;
	size_t length = datagram->length ? bytes[datagram->length - 1] : 0;

	if (!length || datagram->length < length + 2)
		return 0;
	*at = datagram->length - length;
	if (bytes[*at - 2] != SEAL_TYPE || bytes[*at - 1] != length)
		return 0;
	return length - 1;
}

/* Whatever lies between the known fields and the MACs is a later version's. */
bool seal_read(struct seal *seal, struct seal_place *place,
	       const struct envelope *envelope, const struct datagram *datagram)
{
	bool is_tlv = envelope->format == SEAL_TLV;
	struct fields fields;
	size_t at, length = is_tlv ? tlv_find(datagram, &at) :
				     extension_find(datagram, &at);

	if (!length)
		return false;
	*seal = (struct seal){ .flags = datagram->bytes[at] & SEAL_FLAGS };
	place->mac_count = datagram->bytes[at] & SEAL_MAC_COUNT;
	fields_lay_out(&fields, seal, envelope);
	if (length < 1 + fields.length + place->mac_count * MAC_LENGTH)
		return false;
	place->macs_at = at + length - place->mac_count * MAC_LENGTH;
	place->content_length = is_tlv ? datagram->length : at - 2;

	at++;
	for (size_t i = 0; i < fields.count; at += fields.list[i++].length)
		memcpy(fields.list[i].bytes, datagram->bytes + at,
		       fields.list[i].length);
	seal->counter = be32toh(fields.counter);
	seal->target = address_from_bytes(fields.target,
					  address_length(&envelope->from));
	return true;
}

bool seal_verify(const struct seal_place *place,
		 const struct envelope *envelope, const struct keyring *keyring,
		 const struct datagram *datagram)
{
	const uint8_t *macs = datagram->bytes + place->macs_at;
	uint8_t mac[MAC_LENGTH];

	for (size_t key = 0; key < keyring->count; key++) {
		mac_compute(mac, keyring->keys[key], place, envelope, datagram);
		for (size_t i = 0; i < place->mac_count; i++)
			if (sodium_memcmp(mac, macs + i * MAC_LENGTH,
					  MAC_LENGTH) == 0)
				return true;
	}
	return false;
}
