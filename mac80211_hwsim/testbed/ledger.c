// SPDX-License-Identifier: GPL-2.0-only
#include "testbed/ledger.h"

#include <stdlib.h>
#include <sys/param.h>

#define DSCPS 64
#define ANY_DSCP (-1)

struct tally {
	int dscp;
	size_t sent, delivered, possible, delivered_of_possible;
	size_t delivered_bytes, duplicates, reordered;
	size_t hops_sum, hops_max;
	int64_t outage_ns, outage_with_path_ns;
	size_t reached_flows;
	int64_t first_arrivals_ns;
	double goodput_bps;
	/* One for each packet delivered. */
	int64_t *delays_ns;
};

int ledger_send(struct ledger *ledger, int64_t now_ns, unsigned int bytes,
		uint8_t dscp, bool possible)
{
	if (ledger->count == ledger->capacity) {
		uint32_t capacity = MAX(1024, ledger->capacity * 2);
		struct ledger_packet *packets = reallocarray(
			ledger->packets, capacity, sizeof(*packets));

		if (!packets)
			return -1;
		ledger->packets = packets;
		ledger->capacity = capacity;
	}
	ledger->packets[ledger->count] = (struct ledger_packet){
		.sent_ns = now_ns,
		.bytes = bytes,
		.dscp = dscp,
		.possible = possible,
	};
	return (int)ledger->count++;
}

void ledger_relay(struct ledger *ledger, uint32_t sequence,
		  unsigned int hidden_relays)
{
	if (sequence < ledger->count)
		ledger->packets[sequence].hidden_relays = hidden_relays;
}

void ledger_arrive(struct ledger *ledger, uint32_t sequence, int64_t now_ns,
		   unsigned int ip_hops)
{
	struct ledger_packet *packet;

	if (sequence >= ledger->count)
		return;
	packet = &ledger->packets[sequence];
	if (packet->copies == UINT16_MAX || packet->copies++)
		return;
	packet->arrived_ns = now_ns;
	packet->hops = ip_hops + packet->hidden_relays;
	packet->reordered = sequence < ledger->highest_arrived;
	ledger->highest_arrived = MAX(ledger->highest_arrived, sequence);
}

void ledger_free(struct ledger *ledger)
{
	free(ledger->packets);
}

static int64_t longest_outage_ns(const struct ledger *ledger, bool with_path)
{
	const struct ledger_packet *first_lost = NULL;
	int64_t longest_ns = 0;

	for (uint32_t i = 0; i < ledger->count; i++) {
		const struct ledger_packet *packet = &ledger->packets[i];

		if (first_lost)
			longest_ns = MAX(longest_ns,
					 packet->sent_ns - first_lost->sent_ns);
		if (packet->copies || (with_path && !packet->possible))
			first_lost = NULL;
		else if (!first_lost)
			first_lost = packet;
	}
	if (first_lost)
		return MAX(longest_ns, ledger->end_ns - first_lost->sent_ns);
	return longest_ns;
}

static void tally_packet(struct tally *tally,
			 const struct ledger_packet *packet)
{
	tally->sent++;
	tally->possible += packet->possible;
	if (!packet->copies)
		return;
	tally->delays_ns[tally->delivered++] = packet->arrived_ns -
					       packet->sent_ns;
	tally->delivered_of_possible += packet->possible;
	tally->delivered_bytes += packet->bytes;
	tally->duplicates += packet->copies - 1;
	tally->reordered += packet->reordered;
	tally->hops_sum += packet->hops;
	tally->hops_max = MAX(tally->hops_max, packet->hops);
}

static void tally_ledger(struct tally *tally, const struct ledger *ledger)
{
	int64_t outage_ns = longest_outage_ns(ledger, false);
	int64_t with_path_ns = longest_outage_ns(ledger, true);
	int64_t first_sent_ns = INT64_MAX, first_arrived_ns = INT64_MAX;
	size_t before = tally->delivered_bytes;

	for (uint32_t i = 0; i < ledger->count; i++) {
		const struct ledger_packet *packet = &ledger->packets[i];

		if (tally->dscp != ANY_DSCP && tally->dscp != packet->dscp)
			continue;
		tally_packet(tally, packet);
		first_sent_ns = MIN(first_sent_ns, packet->sent_ns);
		if (packet->copies)
			first_arrived_ns = MIN(first_arrived_ns,
					       packet->arrived_ns);
	}
	if (first_arrived_ns != INT64_MAX) {
		tally->reached_flows++;
		tally->first_arrivals_ns += first_arrived_ns - first_sent_ns;
	}
	tally->outage_ns = MAX(tally->outage_ns, outage_ns);
	tally->outage_with_path_ns = MAX(tally->outage_with_path_ns,
					 with_path_ns);
	if (ledger->end_ns > ledger->start_ns)
		tally->goodput_bps +=
			8e9 * (double)(tally->delivered_bytes - before) /
			(double)(ledger->end_ns - ledger->start_ns);
}

static json_t *ratio(double dividend, size_t divisor)
{
	return divisor ? json_real(dividend / (double)divisor) : json_null();
}

static json_t *percent(size_t part, size_t whole)
{
	return ratio(100.0 * (double)part, whole);
}

static int compare_delays(const void *left, const void *right)
{
	int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;

	return (a > b) - (a < b);
}

static json_t *percentile_ms(const struct tally *tally, size_t rank_percent)
{
	size_t rank = (tally->delivered * rank_percent + 99) / 100;

	return rank ? json_real((double)tally->delays_ns[rank - 1] / 1e6) :
		      json_null();
}

static json_t *measure_delays(struct tally *tally)
{
	double sum_ms = 0;

	qsort(tally->delays_ns, tally->delivered, sizeof(int64_t),
	      compare_delays);
	for (size_t i = 0; i < tally->delivered; i++)
		sum_ms += (double)tally->delays_ns[i] / 1e6;
	return json_pack("{so so so so so so}", "mean",
			 ratio(sum_ms, tally->delivered), "p50",
			 percentile_ms(tally, 50), "p90",
			 percentile_ms(tally, 90), "p95",
			 percentile_ms(tally, 95), "p99",
			 percentile_ms(tally, 99), "max",
			 percentile_ms(tally, 100));
}

static json_t *count_json(size_t count)
{
	return json_integer((json_int_t)count);
}

static json_t *tally_json(struct tally *tally)
{
	const size_t delivered = tally->delivered;
	const struct {
		const char *name;
		json_t *value;
	} fields[] = {
		{ "sent", count_json(tally->sent) },
		{ "delivered", count_json(delivered) },
		{ "possible", count_json(tally->possible) },
		{ "delivered_percent", percent(delivered, tally->sent) },
		{ "possible_percent", percent(tally->possible, tally->sent) },
		{ "delivered_of_possible_percent",
		  percent(tally->delivered_of_possible, tally->possible) },
		{ "delay_ms", measure_delays(tally) },
		{ "first_arrival_ms",
		  ratio((double)tally->first_arrivals_ns / 1e6,
			tally->reached_flows) },
		{ "longest_outage_s",
		  json_real((double)tally->outage_ns / 1e9) },
		{ "longest_outage_with_path_s",
		  json_real((double)tally->outage_with_path_ns / 1e9) },
		{ "duplicates", count_json(tally->duplicates) },
		{ "duplicates_percent", percent(tally->duplicates, delivered) },
		{ "reordered", count_json(tally->reordered) },
		{ "reordered_percent", percent(tally->reordered, delivered) },
		{ "hops",
		  json_pack("{so so}", "mean",
			    ratio((double)tally->hops_sum, delivered), "max",
			    delivered ? count_json(tally->hops_max) :
					json_null()) },
		{ "goodput_bps", json_real(tally->goodput_bps) },
	};
	json_t *measures = json_object();

	for (size_t i = 0; i < sizeof(fields) / sizeof(fields[0]); i++)
		json_object_set_new(measures, fields[i].name, fields[i].value);
	return measures;
}

static json_t *measure_some(const struct ledger *const *ledgers, size_t count,
			    int dscp)
{
	struct tally tally = { .dscp = dscp };
	size_t packets = 0;
	json_t *measures;

	for (size_t i = 0; i < count; i++)
		packets += ledgers[i]->count;
	tally.delays_ns = calloc(packets + 1, sizeof(int64_t));
	if (!tally.delays_ns)
		return NULL;
	for (size_t i = 0; i < count; i++)
		tally_ledger(&tally, ledgers[i]);
	measures = tally_json(&tally);
	free(tally.delays_ns);
	return measures;
}

json_t *ledger_measure(const struct ledger *const *ledgers, size_t count)
{
	return measure_some(ledgers, count, ANY_DSCP);
}

json_t *ledger_measure_dscps(const struct ledger *const *ledgers, size_t count)
{
	bool was_sent[DSCPS] = { 0 };
	json_t *list = json_array();

	for (size_t i = 0; i < count; i++)
		for (uint32_t j = 0; j < ledgers[i]->count; j++)
			was_sent[ledgers[i]->packets[j].dscp] = true;
	for (int dscp = 0; dscp < DSCPS; dscp++) {
		json_t *measures = was_sent[dscp] ?
					   measure_some(ledgers, count, dscp) :
					   NULL;

		if (!measures)
			continue;
		json_object_del(measures, "longest_outage_s");
		json_object_del(measures, "longest_outage_with_path_s");
		json_object_set_new(measures, "dscp", json_integer(dscp));
		json_array_append_new(list, measures);
	}
	return list;
}

void ledger_write_csv(const struct ledger *ledger, unsigned int flow,
		      FILE *file)
{
	for (uint32_t i = 0; i < ledger->count; i++) {
		const struct ledger_packet *packet = &ledger->packets[i];

		fprintf(file, "%u,%u,%.6f,", flow, i,
			(double)packet->sent_ns / 1e9);
		if (packet->copies)
			fprintf(file, "%.6f,%u",
				(double)packet->arrived_ns / 1e9, packet->hops);
		else
			fputc(',', file);
		fprintf(file, ",%u,%d\n", packet->copies, packet->possible);
	}
}
