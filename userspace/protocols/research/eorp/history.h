/* SPDX-License-Identifier: GPL-2.0-only */
/* The route requests that this node has sent, and a naive Bayes classifier. */
#ifndef PROTOCOLS_RESEARCH_EORP_HISTORY_H
#define PROTOCOLS_RESEARCH_EORP_HISTORY_H

#include "protocols/research/common/state_file.h"

#define HISTORY_LIMIT 2048
#define MINUTES_PER_DAY 1440

#define HISTORY_RECORD_LENGTH 40UL
#define HISTORY_FILE_LENGTH(count) \
	STATE_FILE_LENGTH(HISTORY_RECORD_LENGTH *(count))

/* If @region is 0, @neighbour stands for the region. Otherwise it is "any". */
struct attributes {
	struct address destination;
	struct address neighbour;
	uint16_t region;
	/* The minute of the day, in UTC. */
	uint16_t minute;
};

/* The last three members are not stored, and are zero after a restart. */
struct record {
	struct attributes attributes;
	bool is_answered;
	struct address originator;
	/* The affinity with which the request arrived. */
	uint32_t affinity;
	int64_t sent_ms;
};

/* A ring of records, which is empty when zeroed. */
struct history {
	struct record records[HISTORY_LIMIT];
	size_t count;
	size_t oldest;
	unsigned long changes;
};

/**
 * struct prediction - whether a request with certain attributes gets a reply
 * @affinity: the paper's affinity index, P(yes) times each P(attribute | yes)
 * @probability: P(yes | attributes)
 * @evidence: how many records have its destination
 */
struct prediction {
	double affinity;
	double probability;
	unsigned int evidence;
};

/* The newest record has age 0. */
#define history_at(history, age)                                         \
	(&(history)->records[((history)->oldest + (history)->count - 1 - \
			      (age)) %                                   \
			     HISTORY_LIMIT])

/* Returns a zeroed record, which replaces the oldest if the ring is full. */
struct record *history_add(struct history *history);
/* The day is cut into @slots equal parts. */
struct prediction history_predict(const struct history *history,
				  const struct attributes *attributes,
				  unsigned int slots);

/* history_file.c */
size_t history_write(const struct history *history, uint8_t *bytes);
enum history_verdict history_read(struct history *history, const uint8_t *bytes,
				  size_t length);

#endif
