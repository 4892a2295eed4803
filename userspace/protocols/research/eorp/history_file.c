// SPDX-License-Identifier: GPL-2.0-only
/* Stores the history. Documentation/research/eorp.md has the format. */
#include <endian.h>

#include "protocols/research/eorp/history.h"

static const struct state_file_format format = { "maraseor", 1 };

/* Numbers are big-endian. */
struct stored_record {
	struct address destination;
	struct address neighbour;
	uint16_t region;
	uint16_t minute;
	uint8_t is_answered;
	uint8_t reserved[3];
};

_Static_assert(sizeof(struct stored_record) == HISTORY_RECORD_LENGTH,
	       "the stored form has no padding");

size_t history_write(const struct history *history, uint8_t *bytes)
{
	uint8_t *at = bytes + STATE_FILE_HEADER_LENGTH;

	for (size_t age = history->count; age--;) {
		const struct record *record = history_at(history, age);
		struct stored_record stored = {
			.destination = record->attributes.destination,
			.neighbour = record->attributes.neighbour,
			.region = htobe16(record->attributes.region),
			.minute = htobe16(record->attributes.minute),
			.is_answered = record->is_answered,
		};

		at = mempcpy(at, &stored, sizeof(stored));
	}
	return state_file_finish(&format, bytes, at, history->count);
}

enum history_verdict history_read(struct history *history, const uint8_t *bytes,
				  size_t length)
{
	enum history_verdict status;
	struct span records;
	uint32_t count;

	status = state_file_open(&format, (struct span){ bytes, length },
				 &records, &count);
	if (status != HISTORY_TAKEN)
		return status;
	if (count > HISTORY_LIMIT || length != HISTORY_FILE_LENGTH(count))
		return HISTORY_DAMAGED;
	for (size_t i = 0; i < count; i++) {
		struct record *record = history_add(history);
		struct stored_record stored;

		memcpy(&stored, records.bytes + i * sizeof(stored),
		       sizeof(stored));
		if (be16toh(stored.minute) >= MINUTES_PER_DAY) {
			memset(history, 0, sizeof(*history));
			return HISTORY_DAMAGED;
		}
		record->attributes = (struct attributes){
			stored.destination, stored.neighbour,
			be16toh(stored.region), be16toh(stored.minute)
		};
		record->is_answered = stored.is_answered;
	}
	return HISTORY_TAKEN;
}
