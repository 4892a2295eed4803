// SPDX-License-Identifier: GPL-2.0-only
/* Keeps the history of requests, and classifies by it. */
#include "protocols/research/eorp/history.h"

/* This replaces a probability of zero, which would cancel every other factor. */
#define NEVER_SEEN 0.001

/* How many records of one class share each attribute with a request. */
struct counts {
	unsigned int records;
	unsigned int destination;
	unsigned int region;
	unsigned int time;
};

struct record *history_add(struct history *history)
{
	if (history->count == HISTORY_LIMIT)
		history->oldest = (history->oldest + 1) % HISTORY_LIMIT;
	else
		history->count++;
	history->changes++;
	return memset(history_at(history, 0), 0, sizeof(struct record));
}

static double frequency(unsigned int count, size_t total)
{
	return count ? count / (double)total : NEVER_SEEN;
}

/* Section III.B: P(class) times each P(attribute | class). */
static double class_score(const struct counts *counts, size_t total)
{
	return frequency(counts->records, total) *
	       frequency(counts->destination, counts->records) *
	       frequency(counts->region, counts->records) *
	       frequency(counts->time, counts->records);
}

struct prediction history_predict(const struct history *history,
				  const struct attributes *attributes,
				  unsigned int slots)
{
	unsigned int slot = attributes->minute * slots / MINUTES_PER_DAY;
	struct counts yes = { 0 }, no = { 0 };
	struct prediction prediction;

	for (size_t i = 0; i < history->count; i++) {
		const struct attributes *past = &history->records[i].attributes;
		struct counts *counts = history->records[i].is_answered ? &yes :
									  &no;

		counts->records++;
		counts->destination += address_equal(&past->destination,
						     &attributes->destination);
		counts->region += past->region == attributes->region &&
				  address_equal(&past->neighbour,
						&attributes->neighbour);
		counts->time += past->minute * slots / MINUTES_PER_DAY == slot;
	}
	prediction.affinity = class_score(&yes, history->count);
	prediction.probability =
		prediction.affinity /
		(prediction.affinity + class_score(&no, history->count));
	prediction.evidence = yes.destination + no.destination;
	return prediction;
}
