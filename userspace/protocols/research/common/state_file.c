// SPDX-License-Identifier: GPL-2.0-only
/* Writes and checks the header and the checksum of a state file. */
#include "protocols/research/common/state_file.h"

#include <endian.h>
#include <sodium.h>

struct header {
	char magic[8];
	uint32_t version;
	uint32_t count;
};

_Static_assert(sizeof(struct header) == STATE_FILE_HEADER_LENGTH,
	       "the stored form has no padding");

static void checksum(uint8_t *sum, const uint8_t *bytes, size_t length)
{
	crypto_generichash(sum, STATE_FILE_CHECKSUM_LENGTH, bytes, length, NULL,
			   0);
}

size_t state_file_finish(const struct state_file_format *format, uint8_t *bytes,
			 uint8_t *end, uint32_t count)
{
	struct header header = { .version = htobe32(format->version),
				 .count = htobe32(count) };

	memcpy(header.magic, format->magic, sizeof(header.magic));
	memcpy(bytes, &header, sizeof(header));
	checksum(end, bytes, end - bytes);
	return end - bytes + STATE_FILE_CHECKSUM_LENGTH;
}

enum history_verdict state_file_open(const struct state_file_format *format,
				     struct span file, struct span *records,
				     uint32_t *count)
{
	uint8_t sum[STATE_FILE_CHECKSUM_LENGTH];
	struct header header;

	if (file.length < STATE_FILE_LENGTH(0))
		return HISTORY_DAMAGED;
	memcpy(&header, file.bytes, sizeof(header));
	checksum(sum, file.bytes, file.length - sizeof(sum));
	if (memcmp(header.magic, format->magic, sizeof(header.magic)) != 0 ||
	    memcmp(sum, file.bytes + file.length - sizeof(sum), sizeof(sum)) !=
		    0)
		return HISTORY_DAMAGED;
	if (be32toh(header.version) > format->version)
		return HISTORY_TOO_NEW;
	*records = (struct span){ file.bytes + sizeof(header),
				  file.length - STATE_FILE_LENGTH(0) };
	*count = be32toh(header.count);
	return HISTORY_TAKEN;
}
