// SPDX-License-Identifier: GPL-2.0-only
/* Condenses the delays and outages of a run's UDP flows into quantiles. */
#include <stdlib.h>
#include <sys/param.h>

#include "traffic/traffic.h"
#include "util/numbers.h"

#define QUANTILES 200

/* Cuts the sorted sample into equal parts, and keeps the middle of each. Frees it. */
static json_t *sample_condense(struct numbers *sample)
{
	size_t parts = MIN(sample->count, QUANTILES);
	json_t *quantiles = json_array();

	numbers_sort(sample);
	for (size_t i = 0; i < parts; i++)
		json_array_append_new(
			quantiles,
			json_real(sample->list[(2 * i + 1) * sample->count /
					       (2 * parts)]));
	free(sample->list);
	return json_pack("{sI so}", "count", (json_int_t)sample->count,
			 "quantiles", quantiles);
}

static void sample_log(struct numbers *delays, struct numbers *outages,
		       const struct packet_log *log)
{
	int64_t outage_ns;
	uint32_t next = 0;

	for (uint32_t i = 0; i < log->count; i++) {
		const struct packet_record *packet = &log->packets[i];

		if (packet->arrivals)
			numbers_add(delays, (double)(packet->arrived_ns -
						     packet->sent_ns) /
						    1e6);
	}
	while ((outage_ns = packet_log_next_outage_ns(log, false, &next)) >= 0)
		numbers_add(outages, (double)outage_ns / 1e9);
}

json_t *traffic_distributions(const struct traffic *traffic)
{
	struct numbers delays = { 0 }, outages = { 0 };

	for (size_t i = 0; i < traffic->count; i++)
		sample_log(&delays, &outages, &traffic->logs[i]);
	return json_pack("{so so}", "delay_ms", sample_condense(&delays),
			 "outage_s", sample_condense(&outages));
}
