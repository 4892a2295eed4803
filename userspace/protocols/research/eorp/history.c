// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/eorp/history.h"

#include <stdlib.h>

#define GROWTH 64
/* Stands for a probability of zero, which would silence all the others. */
#define NEVER_SEEN 0.001

/* Of the records of one class, how many share each attribute with a request. */
struct tally {
	unsigned int records;
	unsigned int destination;
	unsigned int region;
	unsigned int time;
};

void history_clear(struct history *history)
{
	free(history->records);
	*history = (struct history){ 0 };
}

struct record *history_at(const struct history *history, size_t age)
{
	return &history->records[(history->oldest + history->count - 1 - age) %
				 history->count];
}

struct record *history_add(struct history *history)
{
	struct record *records = history->records;

	if (history->count == HISTORY_LIMIT) {
		history->oldest = (history->oldest + 1) % HISTORY_LIMIT;
	} else {
		if (history->count % GROWTH == 0)
			records = realloc(records, (history->count + GROWTH) *
							   sizeof(*records));
		if (!records)
			return NULL;
		history->records = records;
		history->count++;
	}
	history->changes++;
	return memset(history_at(history, 0), 0, sizeof(*records));
}

static bool attributes_share_region(const struct attributes *a,
				    const struct attributes *b)
{
	return a->number == b->number &&
	       address_equal(&a->neighbour, &b->neighbour);
}

static double probability(unsigned int count, size_t total)
{
	return count ? count / (double)total : NEVER_SEEN;
}

static double tally_score(const struct tally *tally, size_t total)
{
	return probability(tally->records, total) *
	       probability(tally->destination, tally->records) *
	       probability(tally->region, tally->records) *
	       probability(tally->time, tally->records);
}

struct verdict history_judge(const struct history *history,
			     const struct attributes *attributes,
			     unsigned int slots)
{
	unsigned int slot = attributes->minute * slots / MINUTES_PER_DAY;
	struct tally yes = { 0 }, no = { 0 };
	struct verdict verdict;

	for (size_t i = 0; i < history->count; i++) {
		const struct attributes *past = &history->records[i].attributes;
		struct tally *tally = history->records[i].is_answered ? &yes :
									&no;

		tally->records++;
		tally->destination += address_equal(&past->destination,
						    &attributes->destination);
		tally->region += attributes_share_region(past, attributes);
		tally->time += past->minute * slots / MINUTES_PER_DAY == slot;
	}
	verdict.affinity = tally_score(&yes, history->count);
	verdict.chance = verdict.affinity /
			 (verdict.affinity + tally_score(&no, history->count));
	verdict.evidence = yes.destination + no.destination;
	return verdict;
}
