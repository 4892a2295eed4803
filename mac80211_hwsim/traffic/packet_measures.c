// SPDX-License-Identifier: GPL-2.0-only
/* Computes delivery, delay and outages from logs of packets. */
#include <stdlib.h>
#include <sys/param.h>

#include "traffic/packet_log.h"
#include "util/array.h"
#include "util/memory.h"

#define DSCPS 64
#define ANY_DSCP (-1)

static const char *const causes[FATE_COUNT] = {
	[FATE_IN_NODE] = "in_node",
	[FATE_IN_FLIGHT] = "in_flight",
	[FATE_NO_ROUTE] = "no_route",
	[FATE_SOCKET_FULL] = "socket_full",
	[FATE_QUEUE] = "queue",
	[FATE_RETRIES] = "retries",
	[FATE_DEAD_NEXT_HOP] = "dead_next_hop",
	[FATE_DEAD_NODE] = "dead_node",
	[FATE_BLACKHOLE] = "blackhole",
	[FATE_TTL] = "ttl",
};

struct totals {
	int dscp;
	json_int_t sent, delivered, possible, delivered_of_possible;
	json_int_t delivered_bytes, duplicates, reordered;
	json_int_t on_time, path_changes, lost[FATE_COUNT];
	json_int_t hops_sum, hops_max;
	int64_t outage_ns, outage_with_path_ns;
	json_int_t reached_flows;
	int64_t first_arrivals_ns;
	double goodput_bps;
	/* One for each packet delivered. */
	int64_t *delays_ns;
};

static int64_t longest_outage_ns(const struct packet_log *log, bool with_path)
{
	int64_t longest_ns = 0, outage_ns;
	uint32_t next = 0;

	while ((outage_ns = packet_log_next_outage_ns(log, with_path, &next)) >=
	       0)
		longest_ns = MAX(longest_ns, outage_ns);
	return longest_ns;
}

static void totals_add_packet(struct totals *totals,
			      const struct packet_record *packet)
{
	totals->sent++;
	totals->possible += packet->possible;
	if (!packet->arrivals) {
		totals->lost[packet->fate]++;
		return;
	}
	totals->delays_ns[totals->delivered++] = packet->arrived_ns -
						 packet->sent_ns;
	totals->delivered_of_possible += packet->possible;
	totals->delivered_bytes += packet->bytes;
	totals->duplicates += packet->arrivals - 1;
	totals->reordered += packet->reordered;
	totals->hops_sum += packet->hops;
	totals->hops_max = MAX(totals->hops_max, packet->hops);
}

static void totals_add_log(struct totals *totals, const struct packet_log *log)
{
	int64_t outage_ns = longest_outage_ns(log, false);
	int64_t with_path_ns = longest_outage_ns(log, true);
	int64_t first_sent_ns = INT64_MAX, first_arrived_ns = INT64_MAX;
	json_int_t before = totals->delivered_bytes;
	uint64_t path = 0;

	for (uint32_t i = 0; i < log->count; i++) {
		const struct packet_record *packet = &log->packets[i];

		if (totals->dscp != ANY_DSCP && totals->dscp != packet->dscp)
			continue;
		totals_add_packet(totals, packet);
		first_sent_ns = MIN(first_sent_ns, packet->sent_ns);
		if (!packet->arrivals)
			continue;
		first_arrived_ns = MIN(first_arrived_ns, packet->arrived_ns);
		totals->on_time += packet_is_on_time(log, packet);
		totals->path_changes += path && path != packet->senders;
		path = packet->senders;
	}
	if (first_arrived_ns != INT64_MAX) {
		totals->reached_flows++;
		totals->first_arrivals_ns += first_arrived_ns - first_sent_ns;
	}
	totals->outage_ns = MAX(totals->outage_ns, outage_ns);
	totals->outage_with_path_ns = MAX(totals->outage_with_path_ns,
					  with_path_ns);
	if (log->end_ns > log->start_ns)
		totals->goodput_bps +=
			8e9 * (double)(totals->delivered_bytes - before) /
			(double)(log->end_ns - log->start_ns);
}

static json_t *ratio(double dividend, json_int_t divisor)
{
	return divisor ? json_real(dividend / (double)divisor) : json_null();
}

static json_t *percent(json_int_t part, json_int_t whole)
{
	return ratio(100.0 * (double)part, whole);
}

static int compare_delays(const void *left, const void *right)
{
	return ARRAY_ORDER(*(const int64_t *)left, *(const int64_t *)right);
}

static json_t *percentile_ms(const struct totals *totals,
			     json_int_t rank_percent)
{
	json_int_t rank = (totals->delivered * rank_percent + 99) / 100;

	return rank ? json_real((double)totals->delays_ns[rank - 1] / 1e6) :
		      json_null();
}

static json_t *measure_delays(struct totals *totals)
{
	double sum_ms = 0;

	qsort(totals->delays_ns, totals->delivered, sizeof(int64_t),
	      compare_delays);
	for (json_int_t i = 0; i < totals->delivered; i++)
		sum_ms += (double)totals->delays_ns[i] / 1e6;
	return json_pack("{so so so so so so}", "mean",
			 ratio(sum_ms, totals->delivered), "p50",
			 percentile_ms(totals, 50), "p90",
			 percentile_ms(totals, 90), "p95",
			 percentile_ms(totals, 95), "p99",
			 percentile_ms(totals, 99), "max",
			 percentile_ms(totals, 100));
}

static json_t *measure_losses(const struct totals *totals)
{
	json_t *lost = json_object();

	for (int fate = 0; fate < FATE_COUNT; fate++)
		json_object_set_new(lost, causes[fate],
				    json_integer(totals->lost[fate]));
	return lost;
}

static json_t *totals_json(struct totals *totals)
{
	const json_int_t delivered = totals->delivered;
	const struct {
		const char *name;
		json_t *value;
	} fields[] = {
		{ "sent", json_integer(totals->sent) },
		{ "delivered", json_integer(delivered) },
		{ "possible", json_integer(totals->possible) },
		{ "delivered_percent", percent(delivered, totals->sent) },
		{ "possible_percent", percent(totals->possible, totals->sent) },
		{ "delivered_of_possible_percent",
		  percent(totals->delivered_of_possible, totals->possible) },
		{ "on_time", json_integer(totals->on_time) },
		{ "on_time_percent", percent(totals->on_time, totals->sent) },
		{ "lost", measure_losses(totals) },
		{ "path_changes", totals->sent ?
					  json_integer(totals->path_changes) :
					  json_null() },
		{ "delay_ms", measure_delays(totals) },
		{ "first_arrival_ms",
		  ratio((double)totals->first_arrivals_ns / 1e6,
			totals->reached_flows) },
		{ "longest_outage_s",
		  json_real((double)totals->outage_ns / 1e9) },
		{ "longest_outage_with_path_s",
		  json_real((double)totals->outage_with_path_ns / 1e9) },
		{ "duplicates", json_integer(totals->duplicates) },
		{ "duplicates_percent",
		  percent(totals->duplicates, delivered) },
		{ "reordered", json_integer(totals->reordered) },
		{ "reordered_percent", percent(totals->reordered, delivered) },
		{ "hops",
		  json_pack("{so so}", "mean",
			    ratio((double)totals->hops_sum, delivered), "max",
			    delivered ? json_integer(totals->hops_max) :
					json_null()) },
		{ "goodput_bps", json_real(totals->goodput_bps) },
	};
	json_t *measures = json_object();

	for (size_t i = 0; i < ARRAY_COUNT(fields); i++)
		json_object_set_new(measures, fields[i].name, fields[i].value);
	return measures;
}

static json_t *measure_some(const struct packet_log *logs, size_t count,
			    int dscp)
{
	struct totals totals = { .dscp = dscp };
	size_t packets = 0;
	json_t *measures;

	for (size_t i = 0; i < count; i++)
		packets += logs[i].count;
	totals.delays_ns = xcalloc(packets, sizeof(int64_t));
	for (size_t i = 0; i < count; i++)
		totals_add_log(&totals, &logs[i]);
	measures = totals_json(&totals);
	free(totals.delays_ns);
	return measures;
}

json_t *packet_log_measure(const struct packet_log *logs, size_t count)
{
	return measure_some(logs, count, ANY_DSCP);
}

json_t *packet_log_measure_dscps(const struct packet_log *logs, size_t count)
{
	bool was_sent[DSCPS] = { 0 };
	json_t *list = json_array();

	for (size_t i = 0; i < count; i++)
		for (uint32_t j = 0; j < logs[i].count; j++)
			was_sent[logs[i].packets[j].dscp] = true;
	for (int dscp = 0; dscp < DSCPS; dscp++) {
		json_t *measures;

		if (!was_sent[dscp])
			continue;
		measures = measure_some(logs, count, dscp);
		json_object_del(measures, "longest_outage_s");
		json_object_del(measures, "longest_outage_with_path_s");
		json_object_set_new(measures, "dscp", json_integer(dscp));
		json_array_append_new(list, measures);
	}
	return list;
}
