// SPDX-License-Identifier: GPL-2.0-only
/* The stored form of a history: see Documentation/research/eorp.md. */
#include <endian.h>

#include "protocols/research/eorp/history.h"

static const struct stored_format format = { "maraseor", 1 };

/* Numbers are big-endian. */
struct stored_record {
	struct address destination;
	struct address neighbour;
	uint16_t number;
	uint16_t minute;
	uint8_t is_answered;
	uint8_t reserved[3];
};

_Static_assert(sizeof(struct stored_record) == HISTORY_RECORD_LENGTH,
	       "the stored form has no padding");

size_t history_write(const struct history *history, uint8_t *bytes)
{
	uint8_t *at = bytes + STORED_HEADER_LENGTH;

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
	return stored_close(&format, bytes, at, history->count);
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
	enum history_verdict verdict;
	struct span records;
	uint32_t count;

	verdict = stored_open(&format, (struct span){ bytes, length }, &records,
			      &count);
	if (verdict != HISTORY_TAKEN)
		return verdict;
	if (count > HISTORY_LIMIT || length != HISTORY_FILE_LENGTH(count))
		return HISTORY_DAMAGED;
	for (size_t i = 0; i < count; i++) {
		if (!history_read_record(history,
					 records.bytes +
						 i * HISTORY_RECORD_LENGTH)) {
			history_clear(history);
			return HISTORY_DAMAGED;
		}
	}
	return HISTORY_TAKEN;
}
