// SPDX-License-Identifier: GPL-2.0-only
/* Writes, parses and verifies the MAC TLV. */
#include "marasd/auth/mac.h"

#include <endian.h>
#include <sodium.h>
#include <sys/param.h>

#include "marasd/wire/rfc5444.h"

/* Experimental in RFC 5444. In RFC 3561, a type from 128 on may not be skipped. */
#define MAC_TLV_TYPE 224
#define MAC_TLV_FLAGS (MAC_TLV_CHALLENGE | MAC_TLV_REPLY | MAC_TLV_NOTICE)
#define MAC_TLV_MAC_COUNT 0x07
#define MAC_LENGTH 12
#define MAC_CONTEXT "maras seal 1"
#define FINGERPRINT_CONTEXT "maras fingerprint 1"

/* The packet's flags, the length of its TLVs, and a type, flags and length. */
#define TLV_VALUE_AT 6

struct field {
	void *bytes;
	size_t length;
};

/* The TLV's fields as they lie on the wire, after its first byte. */
struct fields {
	uint32_t counter;
	uint8_t target[ADDRESS_MAX_LENGTH];
	struct field list[8];
	size_t count;
	size_t length;
};

static void fields_add(struct fields *fields, void *bytes, size_t length)
{
	fields->list[fields->count++] = (struct field){ bytes, length };
	fields->length += length;
}

static void fields_lay_out(struct fields *fields, struct mac_tlv *mac_tlv,
			   const struct pseudo_header *pseudo_header)
{
	*fields = (struct fields){ 0 };
	fields_add(fields, mac_tlv->index, sizeof(mac_tlv->index));
	fields_add(fields, &fields->counter, sizeof(fields->counter));
	if (mac_tlv->flags & (MAC_TLV_CHALLENGE | MAC_TLV_REPLY))
		fields_add(fields, fields->target,
			   address_length(&pseudo_header->from));
	if (mac_tlv->flags & MAC_TLV_CHALLENGE)
		fields_add(fields, mac_tlv->challenge,
			   sizeof(mac_tlv->challenge));
	if (mac_tlv->flags & MAC_TLV_REPLY) {
		fields_add(fields, mac_tlv->reply, sizeof(mac_tlv->reply));
		fields_add(fields, mac_tlv->link_address,
			   sizeof(mac_tlv->link_address));
	}
}

static bool is_group_reply(const struct mac_tlv *mac_tlv,
			   const struct pseudo_header *pseudo_header)
{
	return mac_tlv->flags & MAC_TLV_REPLY &&
	       address_equal(&mac_tlv->target, &pseudo_header->from);
}

/* The TTL is covered because a request of RFC 3561 travels as far as it says. */
static void mac_compute(uint8_t *mac, const uint8_t *key,
			const struct mac_tlv_layout *layout,
			const struct pseudo_header *pseudo_header,
			const struct datagram *datagram)
{
	size_t end = layout->macs_at + layout->mac_count * MAC_LENGTH;
	uint8_t manner[] = { pseudo_header->framing, datagram->ttl };
	uint8_t hash[crypto_generichash_BYTES_MIN];
	crypto_generichash_state state;

	crypto_generichash_init(&state, key, KEY_LENGTH, sizeof(hash));
	crypto_generichash_update(&state, (const uint8_t *)MAC_CONTEXT,
				  strlen(MAC_CONTEXT));
	crypto_generichash_update(&state, pseudo_header->from.bytes,
				  ADDRESS_MAX_LENGTH);
	crypto_generichash_update(&state, pseudo_header->to.bytes,
				  ADDRESS_MAX_LENGTH);
	crypto_generichash_update(&state, manner, sizeof(manner));
	crypto_generichash_update(&state, datagram->bytes, layout->macs_at);
	crypto_generichash_update(&state, datagram->bytes + end,
				  datagram->length - end);
	crypto_generichash_final(&state, hash, sizeof(hash));
	memcpy(mac, hash, MAC_LENGTH);
}

/* These two leave @length bytes for the value, and return where. */
static size_t tlv_frame(struct datagram *authenticated, uint8_t *bytes,
			size_t length)
{
	const uint8_t head[TLV_VALUE_AT] = { PACKET_HAS_TLVS, 0,
					     3 + length,      MAC_TLV_TYPE,
					     TLV_HAS_VALUE,   length };

	/* The core writes no packet header but one byte of zero. */
	memcpy(bytes, head, sizeof(head));
	memcpy(bytes + sizeof(head) + length, authenticated->bytes + 1,
	       authenticated->length - 1);
	authenticated->length += sizeof(head) + length - 1;
	return sizeof(head);
}

/* The extension ends with its length too, so it can be found without parsing the message. */
static size_t extension_frame(struct datagram *authenticated, uint8_t *bytes,
			      size_t length)
{
	size_t at = authenticated->length + 2;

	memcpy(bytes, authenticated->bytes, authenticated->length);
	bytes[at - 2] = MAC_TLV_TYPE;
	bytes[at - 1] = length + 1;
	bytes[at + length] = length + 1;
	authenticated->length = at + length + 1;
	return at;
}

size_t mac_tlv_write(const struct mac_tlv *mac_tlv,
		     const struct pseudo_header *pseudo_header,
		     const struct keyring *keyring,
		     const struct datagram *plain, uint8_t *bytes)
{
	struct mac_tlv_layout layout = { .mac_count = keyring->count };
	struct datagram authenticated = *plain;
	struct mac_tlv copy = *mac_tlv;
	struct fields fields;
	size_t at, length;

	fields_lay_out(&fields, &copy, pseudo_header);
	if (is_group_reply(mac_tlv, pseudo_header)) {
		fields_add(&fields, &copy.more_count, sizeof(copy.more_count));
		fields_add(&fields, copy.more_replies,
			   copy.more_count * sizeof(*copy.more_replies));
	}
	fields.counter = htobe32(mac_tlv->counter);
	memcpy(fields.target, address_bytes(&mac_tlv->target),
	       address_length(&mac_tlv->target));
	length = 1 + fields.length + layout.mac_count * MAC_LENGTH;
	if (!plain->length || plain->length - 1 + TLV_VALUE_AT + length >
				      AUTHENTICATED_MAX_LENGTH)
		return 0;

	if (pseudo_header->framing == MAC_FRAMING_RFC5444)
		at = tlv_frame(&authenticated, bytes, length);
	else
		at = extension_frame(&authenticated, bytes, length);
	authenticated.bytes = bytes;
	bytes[at++] = mac_tlv->flags | layout.mac_count;
	for (size_t i = 0; i < fields.count; at += fields.list[i++].length)
		memcpy(bytes + at, fields.list[i].bytes, fields.list[i].length);
	layout.macs_at = at;
	for (size_t i = 0; i < layout.mac_count; i++)
		mac_compute(bytes + at + i * MAC_LENGTH, keyring->keys[i],
			    &layout, pseudo_header, &authenticated);
	return authenticated.length;
}

/* These two return the value's length, or 0, and set @at to where it is. */
static size_t tlv_find(const struct datagram *datagram, size_t *at)
{
	struct span value;

	if (!packet_find(datagram->bytes, datagram->length, MAC_TLV_TYPE,
			 &value) ||
	    !value.length)
		return 0;
	*at = value.bytes - datagram->bytes;
	return value.length;
}

static size_t extension_find(const struct datagram *datagram, size_t *at)
{
	const uint8_t *bytes = datagram->bytes;
	size_t length = datagram->length ? bytes[datagram->length - 1] : 0;

	if (!length || datagram->length < length + 2)
		return 0;
	*at = datagram->length - length;
	if (bytes[*at - 2] != MAC_TLV_TYPE || bytes[*at - 1] != length)
		return 0;
	return length - 1;
}

/* A later version may send more than there is room for here. */
static bool more_replies_read(struct mac_tlv *mac_tlv, const uint8_t *bytes,
			      size_t length)
{
	if (!length || length - 1 < bytes[0] * sizeof(*mac_tlv->more_replies))
		return false;
	mac_tlv->more_count = MIN(bytes[0], MAC_TLV_MORE_REPLIES);
	memcpy(mac_tlv->more_replies, bytes + 1,
	       mac_tlv->more_count * sizeof(*mac_tlv->more_replies));
	return true;
}

/* Whatever lies between the known fields and the MACs is a later version's. */
bool mac_tlv_read(struct mac_tlv *mac_tlv, struct mac_tlv_layout *layout,
		  const struct pseudo_header *pseudo_header,
		  const struct datagram *datagram)
{
	bool is_tlv = pseudo_header->framing == MAC_FRAMING_RFC5444;
	struct fields fields;
	size_t at, length = is_tlv ? tlv_find(datagram, &at) :
				     extension_find(datagram, &at);

	if (!length)
		return false;
	*mac_tlv = (struct mac_tlv){ .flags = datagram->bytes[at] &
					      MAC_TLV_FLAGS };
	layout->mac_count = datagram->bytes[at] & MAC_TLV_MAC_COUNT;
	fields_lay_out(&fields, mac_tlv, pseudo_header);
	if (length < 1 + fields.length + layout->mac_count * MAC_LENGTH)
		return false;
	layout->macs_at = at + length - layout->mac_count * MAC_LENGTH;
	layout->content_length = is_tlv ? datagram->length : at - 2;

	at++;
	for (size_t i = 0; i < fields.count; at += fields.list[i++].length)
		memcpy(fields.list[i].bytes, datagram->bytes + at,
		       fields.list[i].length);
	mac_tlv->counter = be32toh(fields.counter);
	mac_tlv->target = address_from_bytes(
		fields.target, address_length(&pseudo_header->from));
	return !is_group_reply(mac_tlv, pseudo_header) ||
	       more_replies_read(mac_tlv, datagram->bytes + at,
				 layout->macs_at - at);
}

unsigned int mac_tlv_verify(const struct mac_tlv_layout *layout,
			    const struct pseudo_header *pseudo_header,
			    const struct keyring *keyring,
			    const struct datagram *datagram)
{
	const uint8_t *macs = datagram->bytes + layout->macs_at;
	uint8_t mac[MAC_LENGTH];
	unsigned int keys = 0;

	for (size_t key = 0; key < keyring->count; key++) {
		mac_compute(mac, keyring->keys[key], layout, pseudo_header,
			    datagram);
		for (size_t i = 0; i < layout->mac_count; i++)
			if (sodium_memcmp(mac, macs + i * MAC_LENGTH,
					  MAC_LENGTH) == 0)
				keys |= 1U << key;
	}
	return keys;
}

struct fingerprint key_fingerprint(const uint8_t *key)
{
	uint8_t hash[crypto_generichash_BYTES_MIN];
	struct fingerprint fingerprint;

	crypto_generichash(hash, sizeof(hash),
			   (const uint8_t *)FINGERPRINT_CONTEXT,
			   strlen(FINGERPRINT_CONTEXT), key, KEY_LENGTH);
	sodium_bin2hex(fingerprint.text, sizeof(fingerprint.text), hash,
		       sizeof(fingerprint.text) / 2);
	return fingerprint;
}
