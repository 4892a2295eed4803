// SPDX-License-Identifier: GPL-2.0-only
/* Summarises the history for "marasctl history". */
#include "protocols/research/eorp/eorp.h"

/* Counts the records of one destination and region, which are the key. */
struct summary {
	struct address destination;
	struct address neighbour;
	unsigned int region;
	unsigned int requests;
	unsigned int answered;
};

static void summaries_add(struct table *summaries, const struct record *record)
{
	const struct attributes *attributes = &record->attributes;
	struct summary key = { .destination = attributes->destination,
			       .neighbour = attributes->neighbour,
			       .region = attributes->region };
	struct summary *summary = table_add(summaries, &key);

	if (!summary)
		return;
	summary->requests++;
	summary->answered += record->is_answered;
}

static json_t *json_summary(const struct eorp *eorp,
			    const struct summary *summary)
{
	struct attributes attributes = { summary->destination,
					 summary->neighbour, summary->region,
					 eorp_minute(eorp) };
	struct prediction prediction = history_predict(
		&eorp->history, &attributes, eorp_settings(eorp)->time_slots);

	return json_pack("{so so so? si si sf sf}", "destination",
			 json_address(&summary->destination), "neighbour",
			 json_address(&summary->neighbour), "region",
			 summary->region ? json_integer(summary->region) : NULL,
			 "requests", (int)summary->requests, "answered",
			 (int)summary->answered, "affinity",
			 prediction.affinity, "chance", prediction.probability);
}

int eorp_list_history(void *state, json_t *request, struct command_reply *reply)
{
	const struct eorp *eorp = state;
	struct table summaries;

	table_init(&summaries, offsetof(struct summary, requests),
		   sizeof(struct summary), HISTORY_LIMIT);
	for (size_t age = 0; age < eorp->history.count; age++)
		summaries_add(&summaries, history_at(&eorp->history, age));
	for (size_t i = 0; i < summaries.count; i++)
		reply->add(reply, json_summary(eorp, summaries.entries[i]));
	table_clear(&summaries);
	return 0;
}
