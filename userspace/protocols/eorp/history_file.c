// SPDX-License-Identifier: GPL-2.0-only
/* The stored form of a history: see Documentation/eorp.md. */
#include <endian.h>
#include <sodium.h>

#include "protocols/eorp/history.h"

#define MAGIC "maraseor"
#define VERSION 1

/* Numbers are big-endian. */
struct stored_header {
	char magic[sizeof(MAGIC) - 1];
	uint32_t version;
	uint32_t count;
};

struct stored_record {
	struct address destination;
	struct address neighbour;
	uint16_t number;
	uint16_t minute;
	uint8_t is_answered;
	uint8_t reserved[3];
};

_Static_assert(sizeof(struct stored_header) == HISTORY_HEADER_LENGTH &&
		       sizeof(struct stored_record) == HISTORY_RECORD_LENGTH,
	       "the stored form has no padding");

static void checksum(uint8_t *sum, const uint8_t *bytes, size_t length)
{
	crypto_generichash(sum, HISTORY_CHECKSUM_LENGTH, bytes, length, NULL,
			   0);
}

size_t history_write(const struct history *history, uint8_t *bytes)
{
	struct stored_header header = { MAGIC, htobe32(VERSION),
					htobe32(history->count) };
	uint8_t *at = mempcpy(bytes, &header, sizeof(header));

	for (size_t age = history->count; age--;) {
		const struct record *record = history_at(history, age);
		struct stored_record stored = {
			.destination = record->attributes.destination,
			.neighbour = record->attributes.neighbour,
			.number = htobe16(record->attributes.number),
			.minute = htobe16(record->attributes.minute),
			.is_answered = record->is_answered,
		};

		at = mempcpy(at, &stored, sizeof(stored));
	}
	checksum(at, bytes, at - bytes);
	return HISTORY_FILE_LENGTH(history->count);
}

static bool history_read_record(struct history *history, const uint8_t *bytes)
{
	struct record *record = history_add(history);
	struct stored_record stored;

	memcpy(&stored, bytes, sizeof(stored));
	if (!record || be16toh(stored.minute) >= MINUTES_PER_DAY)
		return false;
	record->attributes = (struct attributes){ stored.destination,
						  stored.neighbour,
						  be16toh(stored.number),
						  be16toh(stored.minute) };
	record->is_answered = stored.is_answered;
	return true;
}

enum history_verdict history_read(struct history *history, const uint8_t *bytes,
				  size_t length)
{
	uint8_t sum[HISTORY_CHECKSUM_LENGTH];
	struct stored_header header;
	size_t count;

	if (length < HISTORY_FILE_LENGTH(0))
		return HISTORY_DAMAGED;
	memcpy(&header, bytes, sizeof(header));
	checksum(sum, bytes, length - sizeof(sum));
	if (memcmp(header.magic, MAGIC, sizeof(header.magic)) != 0 ||
	    memcmp(sum, bytes + length - sizeof(sum), sizeof(sum)) != 0)
		return HISTORY_DAMAGED;
	if (be32toh(header.version) > VERSION)
		return HISTORY_TOO_NEW;
	count = be32toh(header.count);
	if (count > HISTORY_LIMIT || length != HISTORY_FILE_LENGTH(count))
		return HISTORY_DAMAGED;
	for (size_t i = 0; i < count; i++) {
		if (!history_read_record(history,
					 bytes + sizeof(header) +
						 i * HISTORY_RECORD_LENGTH)) {
			history_clear(history);
			return HISTORY_DAMAGED;
		}
	}
	return HISTORY_TAKEN;
}
