/* SPDX-License-Identifier: GPL-2.0-only */
/* The requests that left this node, and what naive Bayes makes of them. */
#ifndef PROTOCOLS_RESEARCH_EORP_HISTORY_H
#define PROTOCOLS_RESEARCH_EORP_HISTORY_H

#include "protocols/research/stored.h"

#define HISTORY_LIMIT 2048
#define MINUTES_PER_DAY 1440

#define HISTORY_RECORD_LENGTH 40UL
#define HISTORY_FILE_LENGTH(count) STORED_LENGTH(HISTORY_RECORD_LENGTH *(count))

/* The region is @number, or if that is 0 then @neighbour; the other is zero. */
struct attributes {
	struct address destination;
	struct address neighbour;
	uint16_t number;
	/* Of the day, in UTC. */
	uint16_t minute;
};

/* The last three are not stored, and are zero in a record that was read. */
struct record {
	struct attributes attributes;
	bool is_answered;
	struct address originator;
	/* As the request came. */
	uint32_t affinity;
	int64_t sent_ms;
};

/* A ring. Zeroed, it is empty. */
struct history {
	struct record *records;
	size_t count;
	size_t oldest;
	unsigned long changes;
};

/**
 * struct verdict - on a request with certain attributes
 * @affinity: P(yes) times each P(attribute | yes)
 * @chance: P(yes | attributes)
 * @evidence: how many records have its destination
 */
struct verdict {
	double affinity;
	double chance;
	unsigned int evidence;
};

void history_clear(struct history *history);
/* 0 is the newest. */
struct record *history_at(const struct history *history, size_t age);
/* A zeroed record, in the oldest one's place if need be; or NULL. */
struct record *history_add(struct history *history);
/* The day is cut into @slots equal parts. */
struct verdict history_judge(const struct history *history,
			     const struct attributes *attributes,
			     unsigned int slots);

/* history_file.c */
size_t history_write(const struct history *history, uint8_t *bytes);
enum history_verdict history_read(struct history *history, const uint8_t *bytes,
				  size_t length);

#endif
