// SPDX-License-Identifier: GPL-2.0-only
/* Parses RFC 5444 packets. Anyone in range can send one, so every length is checked. */
#include "marasd/wire/message.h"

#include "lib/table.h"
#include "marasd/wire/rfc5444.h"

struct tlv {
	uint8_t type;
	uint8_t extension;
	bool is_multivalue;
	uint32_t first;
	uint32_t last;
	struct span value;
};

struct block {
	uint32_t count;
	struct span head;
	struct span tail;
	struct span middles;
	size_t middle_length;
	struct span prefixes;
	struct span tlvs;
};

/* What one or more copies of an address say of it. The masks have a bit a column. */
struct partial_row {
	struct message_row row;
	unsigned int found;
	unsigned int valid;
};

static bool span_take(struct span *from, size_t length, struct span *taken)
{
	if (length > from->length)
		return false;
	*taken = (struct span){ from->bytes, length };
	/* An empty span may be NULL, to which not even 0 may be added. */
	if (length)
		from->bytes += length;
	from->length -= length;
	return true;
}

static bool span_take_number(struct span *from, size_t size, uint32_t *number)
{
	struct span taken;

	if (!span_take(from, size, &taken))
		return false;
	*number = 0;
	for (size_t i = 0; i < size; i++)
		*number = *number << 8 | taken.bytes[i];
	return true;
}

/* Takes a length of @size bytes, and then that many bytes. */
static bool span_take_counted(struct span *from, size_t size,
			      struct span *taken)
{
	uint32_t length;

	return span_take_number(from, size, &length) &&
	       span_take(from, length, taken);
}

static bool tlv_take_indexes(struct span *from, uint32_t flags,
			     uint32_t addresses, struct tlv *tlv)
{
	switch (flags & (TLV_HAS_ONE_INDEX | TLV_HAS_INDEXES)) {
	case 0:
		tlv->last = addresses ? addresses - 1 : 0;
		return true;
	case TLV_HAS_ONE_INDEX:
		if (!span_take_number(from, 1, &tlv->first))
			return false;
		tlv->last = tlv->first;
		return tlv->last < addresses;
	case TLV_HAS_INDEXES:
		return span_take_number(from, 1, &tlv->first) &&
		       span_take_number(from, 1, &tlv->last) &&
		       tlv->first <= tlv->last && tlv->last < addresses;
	default:
		return false;
	}
}

/* @addresses is 0 for the TLVs of a packet or a message. */
static bool tlv_take(struct span *from, uint32_t addresses, struct tlv *tlv)
{
	uint32_t type, flags, extension;

	*tlv = (struct tlv){ 0 };
	if (!span_take_number(from, 1, &type) ||
	    !span_take_number(from, 1, &flags) ||
	    !span_take_number(from, flags & TLV_HAS_EXTENSION ? 1 : 0,
			      &extension) ||
	    !tlv_take_indexes(from, flags, addresses, tlv))
		return false;
	tlv->type = type;
	tlv->extension = extension;
	tlv->is_multivalue = flags & TLV_IS_MULTIVALUE;

	if (!(flags & TLV_HAS_VALUE))
		return !(flags & (TLV_HAS_LONG_LENGTH | TLV_IS_MULTIVALUE));
	if (!span_take_counted(from, flags & TLV_HAS_LONG_LENGTH ? 2 : 1,
			       &tlv->value))
		return false;
	return !tlv->is_multivalue ||
	       (addresses &&
		tlv->value.length % (tlv->last - tlv->first + 1) == 0);
}

static bool tlvs_take(struct span *from, uint32_t addresses, struct span *tlvs)
{
	struct span rest;
	struct tlv tlv;

	if (!span_take_counted(from, 2, tlvs))
		return false;
	for (rest = *tlvs; rest.length;)
		if (!tlv_take(&rest, addresses, &tlv))
			return false;
	return true;
}

static bool tlvs_find(struct span tlvs, uint8_t type, struct span *value)
{
	struct tlv tlv;

	while (tlv_take(&tlvs, 0, &tlv)) {
		if (tlv.type == type && !tlv.extension) {
			*value = tlv.value;
			return true;
		}
	}
	return false;
}

static bool block_take_tail(struct span *from, uint32_t flags,
			    struct span *tail)
{
	static const uint8_t zeros[UINT8_MAX];
	uint32_t length;

	if (flags & BLOCK_HAS_FULL_TAIL)
		return !(flags & BLOCK_HAS_ZERO_TAIL) &&
		       span_take_counted(from, 1, tail);
	if (!span_take_number(from, flags & BLOCK_HAS_ZERO_TAIL ? 1 : 0,
			      &length))
		return false;
	*tail = (struct span){ zeros, length };
	return true;
}

static bool block_take_prefixes(struct span *from, uint32_t flags,
				size_t address_length, struct block *block)
{
	size_t count = flags & BLOCK_HAS_ONE_PREFIX ? 1 : 0;

	if (flags & BLOCK_HAS_PREFIXES) {
		if (count)
			return false;
		count = block->count;
	}
	if (!span_take(from, count, &block->prefixes))
		return false;
	for (size_t i = 0; i < count; i++)
		if (block->prefixes.bytes[i] > 8 * address_length)
			return false;
	return true;
}

static bool block_take(struct span *from, size_t address_length,
		       struct block *block)
{
	uint32_t flags;

	if (!span_take_number(from, 1, &block->count) || !block->count ||
	    !span_take_number(from, 1, &flags) ||
	    !span_take_counted(from, flags & BLOCK_HAS_HEAD ? 1 : 0,
			       &block->head) ||
	    !block_take_tail(from, flags, &block->tail) ||
	    block->head.length + block->tail.length > address_length)
		return false;
	block->middle_length = address_length - block->head.length -
			       block->tail.length;
	return span_take(from, block->count * block->middle_length,
			 &block->middles) &&
	       block_take_prefixes(from, flags, address_length, block) &&
	       tlvs_take(from, block->count, &block->tlvs);
}

/* False for a prefix, which no reader may mistake for a host. */
static bool block_host(const struct block *block, size_t index,
		       struct address *address)
{
	const struct span *prefixes = &block->prefixes;
	uint8_t bytes[ADDRESS_MAX_LENGTH];
	size_t length = block->head.length;

	memcpy(bytes, block->head.bytes, length);
	memcpy(bytes + length,
	       block->middles.bytes + index * block->middle_length,
	       block->middle_length);
	length += block->middle_length;
	memcpy(bytes + length, block->tail.bytes, block->tail.length);
	length += block->tail.length;

	*address = address_from_bytes(bytes, length);
	return !prefixes->length ||
	       prefixes->bytes[index % prefixes->length] == 8 * length;
}

static bool header_take(struct span *from, uint32_t flags,
			struct message *message)
{
	struct message_header *header = &message->header;
	uint32_t hop_limit, hop_count, sequence;
	struct span originator;

	header->has_hop_count = flags & MESSAGE_HAS_HOP_COUNT;
	header->has_sequence = flags & MESSAGE_HAS_SEQUENCE;
	if (!span_take(from,
		       flags & MESSAGE_HAS_ORIGINATOR ?
			       message->address_length :
			       0,
		       &originator) ||
	    !span_take_number(from, flags & MESSAGE_HAS_HOP_LIMIT ? 1 : 0,
			      &hop_limit) ||
	    !span_take_number(from, header->has_hop_count ? 1 : 0,
			      &hop_count) ||
	    !span_take_number(from, header->has_sequence ? 2 : 0, &sequence))
		return false;
	header->originator = address_from_bytes(originator.bytes,
						originator.length);
	header->hop_limit = hop_limit;
	header->hop_count = hop_count;
	header->sequence = sequence;
	return true;
}

static bool blocks_are_whole(struct span blocks, size_t address_length)
{
	struct block block;

	while (blocks.length)
		if (!block_take(&blocks, address_length, &block))
			return false;
	return true;
}

bool packet_next_message(struct span *messages, struct message *message)
{
	uint32_t type, flags, size, kind = 0;
	struct span body, value;

	if (!span_take_number(messages, 1, &type) ||
	    !span_take_number(messages, 1, &flags) ||
	    !span_take_number(messages, 2, &size) || size < 4 ||
	    !span_take(messages, size - 4, &body)) {
		messages->length = 0;
		return false;
	}
	message->type = type;
	message->address_length = (flags & MESSAGE_ADDRESS_LENGTH) + 1;
	if (!header_take(&body, flags, message) ||
	    !tlvs_take(&body, 0, &message->tlvs) ||
	    !blocks_are_whole(body, message->address_length))
		return false;
	message->blocks = body;
	/* A kind that cannot be read must not pass for a HELLO. */
	if (message_find(message, MESSAGE_TLV_KIND, &value) &&
	    !message_number(message, MESSAGE_TLV_KIND, &kind))
		kind = UINT8_MAX;
	message->header.kind = kind < UINT8_MAX ? kind : UINT8_MAX;
	return true;
}

static bool packet_take_header(struct span *from, struct span *tlvs)
{
	struct span sequence;
	uint32_t flags;

	*tlvs = (struct span){ 0 };
	return span_take_number(from, 1, &flags) && !(flags & PACKET_VERSION) &&
	       span_take(from, flags & PACKET_HAS_SEQUENCE ? 2 : 0,
			 &sequence) &&
	       (!(flags & PACKET_HAS_TLVS) || tlvs_take(from, 0, tlvs));
}

bool packet_open_header(const uint8_t *bytes, size_t length,
			struct span *messages)
{
	struct span tlvs;

	*messages = (struct span){ bytes, length };
	return packet_take_header(messages, &tlvs);
}

bool packet_find(const uint8_t *bytes, size_t length, uint8_t type,
		 struct span *value)
{
	struct span packet = { bytes, length }, tlvs;

	return packet_take_header(&packet, &tlvs) &&
	       tlvs_find(tlvs, type, value);
}

bool packet_is_foreign(const uint8_t *bytes, size_t length)
{
	struct message message;
	struct span rest;

	if (!packet_open_header(bytes, length, &rest) || !rest.length)
		return false;
	while (rest.length)
		if (*rest.bytes >= MESSAGE_FIRST_TYPE ||
		    !packet_next_message(&rest, &message))
			return false;
	return true;
}

bool packet_open(const uint8_t *bytes, size_t length, struct span *messages)
{
	struct message message;

	if (!packet_open_header(bytes, length, messages))
		return false;
	for (struct span rest = *messages; rest.length;)
		if (!packet_next_message(&rest, &message))
			return false;
	return true;
}

bool message_find(const struct message *message, uint8_t type,
		  struct span *value)
{
	return tlvs_find(message->tlvs, type, value);
}

bool message_number(const struct message *message, uint8_t type,
		    uint32_t *number)
{
	struct span value;

	return message_find(message, type, &value) && value.length &&
	       value.length <= sizeof(*number) &&
	       span_take_number(&value, value.length, number);
}

/* Of several TLVs for one column, the first counts. */
static void row_take(struct partial_row *partial,
		     const struct message_layout *layout, uint8_t type,
		     struct span value)
{
	for (size_t i = 0; i < layout->count; i++) {
		const struct message_column *column = &layout->columns[i];

		if (column->type != type || partial->found & 1U << i)
			continue;
		partial->found |= 1U << i;
		if (value.length == column->size &&
		    span_take_number(&value, column->size,
				     &partial->row.values[i]))
			partial->valid |= 1U << i;
	}
}

/* Returns whether the address at @index has any TLV, in the layout or not. */
static bool block_fill_row(const struct block *block, size_t index,
			   const struct message_layout *layout,
			   struct partial_row *partial)
{
	struct span rest = block->tlvs;
	bool has_tlv = false;
	struct tlv tlv;

	while (tlv_take(&rest, block->count, &tlv)) {
		if (index < tlv.first || index > tlv.last)
			continue;
		has_tlv = true;
		if (tlv.is_multivalue) {
			tlv.value.length /= tlv.last - tlv.first + 1;
			tlv.value.bytes += (index - tlv.first) *
					   tlv.value.length;
		}
		if (!tlv.extension)
			row_take(partial, layout, tlv.type, tlv.value);
	}
	return has_tlv;
}

static bool row_is_whole(const struct partial_row *partial,
			 const struct message_layout *layout)
{
	return partial->valid == (1U << layout->count) - 1;
}

/*
 * An address has the TLVs of all its copies (RFC 8245, section 4.5). But a copy
 * that is whole stands alone, since a gateway repeats an address for each
 * length of prefix.
 */
static void block_read_rows(const struct block *block,
			    const struct message_layout *layout,
			    struct table *partials, message_row_reader *read,
			    void *context)
{
	for (size_t i = 0; i < block->count; i++) {
		struct partial_row copy = { 0 }, *partial;
		bool has_tlv = block_fill_row(block, i, layout, &copy);

		if ((layout->count ? !copy.found : has_tlv) ||
		    !block_host(block, i, &copy.row.address))
			continue;
		if (row_is_whole(&copy, layout)) {
			read(context, &copy.row);
			continue;
		}
		partial = table_add(partials, &copy.row.address);
		if (partial)
			block_fill_row(block, i, layout, partial);
	}
}

void message_read_rows(const struct message *message,
		       const struct message_layout *layout,
		       message_row_reader *read, void *context)
{
	struct span rest = message->blocks;
	struct partial_row *partial;
	struct table partials;
	struct block block;

	/* Each address that differs from the others takes a byte at the least. */
	table_init(&partials, sizeof(struct address), sizeof(*partial),
		   DATAGRAM_ACCEPTED_LENGTH);
	while (block_take(&rest, message->address_length, &block))
		block_read_rows(&block, layout, &partials, read, context);
	table_for_each(partial, &partials)
		if (row_is_whole(partial, layout))
			read(context, &partial->row);
	table_clear(&partials);
}
