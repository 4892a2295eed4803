// SPDX-License-Identifier: GPL-2.0-only
/* Writes the blocks of a pcapng file. */
#include "net/capture.h"

#include <sys/param.h>

#define BLOCK_SECTION 0x0a0d0d0a
#define BLOCK_INTERFACE 1
#define BLOCK_PACKET 6
#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define LINKTYPE_ETHERNET 1
#define LINKTYPE_IEEE802_11 105

static void write_block(FILE *file, uint32_t type, const void *fields,
			size_t field_bytes, const void *data, size_t data_bytes)
{
	static const uint8_t padding[3];
	size_t padded_bytes = roundup(data_bytes, 4);
	uint32_t length = 3 * sizeof(uint32_t) + field_bytes + padded_bytes;

	fwrite(&type, sizeof(type), 1, file);
	fwrite(&length, sizeof(length), 1, file);
	fwrite(fields, 1, field_bytes, file);
	fwrite(data, 1, data_bytes, file);
	fwrite(padding, 1, padded_bytes - data_bytes, file);
	fwrite(&length, sizeof(length), 1, file);
}

static void write_interface(FILE *file, uint16_t link_type)
{
	const struct {
		uint16_t link_type, reserved;
		uint32_t snap_length;
	} fields = { .link_type = link_type };

	write_block(file, BLOCK_INTERFACE, &fields, sizeof(fields), "", 0);
}

void capture_begin(FILE *file)
{
	const struct {
		uint32_t magic;
		uint16_t major, minor;
		int64_t section_length;
	} fields = { BYTE_ORDER_MAGIC, 1, 0, -1 };

	write_block(file, BLOCK_SECTION, &fields, sizeof(fields), "", 0);
	/* In the order of enum capture_link. */
	write_interface(file, LINKTYPE_IEEE802_11);
	write_interface(file, LINKTYPE_ETHERNET);
}

void capture_frame(FILE *file, enum capture_link link, uint64_t time_us,
		   const uint8_t *frame, uint32_t bytes)
{
	const uint32_t fields[] = { link, time_us >> 32, time_us, bytes,
				    bytes };

	write_block(file, BLOCK_PACKET, fields, sizeof(fields), frame, bytes);
}
