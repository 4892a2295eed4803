// SPDX-License-Identifier: GPL-2.0-only
/* Writes an RFC 5444 packet of one message. */
#include "marasd/wire/message.h"
#include "marasd/wire/rfc5444.h"

/* After the packet's one byte of header, and the message's type and flags. */
#define MESSAGE_AT 1
#define MESSAGE_SIZE_AT 3

/* Count, flags, head length and the TLV block's length. */
#define BLOCK_OVERHEAD 5
/* Type, flags, two indexes and a long length. */
#define TLV_OVERHEAD 6

static void put_bytes(struct message_writer *writer, const void *bytes,
		      size_t length)
{
	if (length > sizeof(writer->bytes) - writer->length) {
		writer->overflowed = true;
	} else if (length) {
		memcpy(writer->bytes + writer->length, bytes, length);
		writer->length += length;
	}
}

static void put_number(struct message_writer *writer, uint32_t number,
		       size_t size)
{
	while (size--) {
		uint8_t byte = number >> 8 * size;

		put_bytes(writer, &byte, 1);
	}
}

static void set_length(struct message_writer *writer, size_t at, size_t length)
{
	if (writer->overflowed)
		return;
	writer->bytes[at] = length >> 8;
	writer->bytes[at + 1] = length;
}

static size_t open_tlvs(struct message_writer *writer)
{
	size_t at = writer->length;

	put_number(writer, 0, 2);
	return at;
}

static void close_tlvs(struct message_writer *writer, size_t at)
{
	set_length(writer, at, writer->length - at - 2);
}

/* With @values above 1, a multivalue TLV for that many addresses. */
static void put_tlv_head(struct message_writer *writer, uint8_t type,
			 size_t values, size_t length)
{
	bool is_long = length > UINT8_MAX;

	put_number(writer, type, 1);
	put_number(writer,
		   (length ? TLV_HAS_VALUE : 0) |
			   (is_long ? TLV_HAS_LONG_LENGTH : 0) |
			   (values > 1 ? TLV_HAS_INDEXES | TLV_IS_MULTIVALUE :
					 0),
		   1);
	if (values > 1) {
		put_number(writer, 0, 1);
		put_number(writer, values - 1, 1);
	}
	if (length)
		put_number(writer, length, is_long ? 2 : 1);
}

void message_begin(struct message_writer *writer, uint8_t type,
		   size_t length_of_address,
		   const struct message_header *header)
{
	bool has_originator = !address_is_any(&header->originator);

	writer->length = 0;
	writer->address_length = length_of_address;
	writer->overflowed = false;

	put_number(writer, 0, 1);
	put_number(writer, type, 1);
	put_number(writer,
		   (has_originator ? MESSAGE_HAS_ORIGINATOR : 0) |
			   (header->hop_limit ? MESSAGE_HAS_HOP_LIMIT : 0) |
			   (header->has_hop_count ? MESSAGE_HAS_HOP_COUNT : 0) |
			   (header->has_sequence ? MESSAGE_HAS_SEQUENCE : 0) |
			   (length_of_address - 1),
		   1);
	put_number(writer, 0, 2);
	put_bytes(writer, address_bytes(&header->originator),
		  has_originator ? address_length(&header->originator) : 0);
	put_number(writer, header->hop_limit, header->hop_limit ? 1 : 0);
	put_number(writer, header->hop_count, header->has_hop_count ? 1 : 0);
	put_number(writer, header->sequence, header->has_sequence ? 2 : 0);

	writer->tlvs_at = open_tlvs(writer);
	if (header->kind)
		message_add_number(writer, MESSAGE_TLV_KIND, header->kind);
}

void message_add(struct message_writer *writer, uint8_t type, const void *value,
		 size_t length)
{
	put_tlv_head(writer, type, 1, length);
	put_bytes(writer, value, length);
	close_tlvs(writer, writer->tlvs_at);
}

void message_add_number(struct message_writer *writer, uint8_t type,
			uint32_t number)
{
	size_t size = 1;

	while (size < sizeof(number) && number >> 8 * size)
		size++;
	put_tlv_head(writer, type, 1, size);
	put_number(writer, number, size);
	close_tlvs(writer, writer->tlvs_at);
}

size_t message_room(const struct message_writer *writer,
		    const struct message_layout *layout)
{
	size_t used = writer->length + BLOCK_OVERHEAD;
	size_t row_size = writer->address_length, rows;

	for (size_t i = 0; i < layout->count; i++) {
		used += TLV_OVERHEAD;
		row_size += layout->columns[i].size;
	}
	if (used >= sizeof(writer->bytes))
		return 0;
	rows = (sizeof(writer->bytes) - used) / row_size;
	return rows < MESSAGE_MAX_ROWS ? rows : MESSAGE_MAX_ROWS;
}

static void put_addresses(struct message_writer *writer,
			  const struct message_row *rows, size_t count)
{
	const uint8_t *first = address_bytes(&rows[0].address);
	size_t head = count > 1 ? writer->address_length - 1 : 0;

	for (size_t i = 1; i < count; i++)
		while (memcmp(first, address_bytes(&rows[i].address), head) !=
		       0)
			head--;
	put_number(writer, count, 1);
	put_number(writer, head ? BLOCK_HAS_HEAD : 0, 1);
	put_number(writer, head, head ? 1 : 0);
	put_bytes(writer, first, head);
	for (size_t i = 0; i < count; i++)
		put_bytes(writer, address_bytes(&rows[i].address) + head,
			  writer->address_length - head);
}

static void put_column(struct message_writer *writer,
		       const struct message_column *column, size_t index,
		       const struct message_row *rows, size_t count)
{
	size_t values = 1;

	for (size_t i = 1; i < count; i++)
		if (rows[i].values[index] != rows[0].values[index])
			values = count;
	put_tlv_head(writer, column->type, values, values * column->size);
	for (size_t i = 0; i < values; i++)
		put_number(writer, rows[i].values[index], column->size);
}

void message_add_rows(struct message_writer *writer,
		      const struct message_layout *layout,
		      const struct message_row *rows, size_t count)
{
	size_t tlvs_at;

	if (count > MESSAGE_MAX_ROWS)
		writer->overflowed = true;
	if (!count || writer->overflowed)
		return;
	put_addresses(writer, rows, count);
	tlvs_at = open_tlvs(writer);
	for (size_t i = 0; i < layout->count; i++)
		put_column(writer, &layout->columns[i], i, rows, count);
	close_tlvs(writer, tlvs_at);
}

bool message_end(struct message_writer *writer)
{
	set_length(writer, MESSAGE_SIZE_AT, writer->length - MESSAGE_AT);
	return !writer->overflowed;
}
