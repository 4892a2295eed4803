// SPDX-License-Identifier: GPL-2.0-only
/* Tests the measures that follow from a log of packets. */
#include <stdlib.h>
#include <string.h>

#include "traffic/packet_log.h"
#include "support/unit.h"

#define MS INT64_C(1000000)
#define INTERVAL (100 * MS)

/*
 * One letter for each packet, 100 ms apart: "." arrives, "x" is lost, "-" is
 * lost with no path, and "h" had no path but was held and arrives.
 */
static struct packet_log play(const char *outcomes)
{
	struct packet_log log = { .end_ns = (int64_t)strlen(outcomes) *
					    INTERVAL };

	for (int i = 0; outcomes[i]; i++) {
		assert_int_equal(packet_log_send(&log, i * INTERVAL, 100,
						 i % 2 * 24,
						 strchr(".x", outcomes[i])),
				 i);
		if (strchr(".h", outcomes[i]))
			packet_log_arrive(&log, i, i * INTERVAL + (i + 1) * MS,
					  3);
	}
	return log;
}

static json_t *measure(struct packet_log log)
{
	json_t *measures = packet_log_measure(&log, 1);

	packet_log_free(&log);
	return measures;
}

static void expect(const json_t *object, const char *key, double value)
{
	assert_true(json_is_number(json_object_get(object, key)));
	assert_float_equal(json_number_value(json_object_get(object, key)),
			   value, 1e-4);
}

TEST(outages_run_from_the_first_loss_to_the_next_success)
{
	static const struct {
		const char *outcomes;
		double outage_s, with_path_s;
	} cases[] = {
		{ "....", 0, 0 },	  { ".x..", 0.1, 0.1 },
		{ "xx.x.", 0.2, 0.2 },	  { "..xxx", 0.3, 0.3 },
		{ ".x---xx.", 0.6, 0.2 }, { "----", 0.4, 0 },
		{ ".xhx.", 0.1, 0.1 },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		json_t *measures = measure(play(cases[i].outcomes));

		expect(measures, "longest_outage_s", cases[i].outage_s);
		expect(measures, "longest_outage_with_path_s",
		       cases[i].with_path_s);
		json_decref(measures);
	}
}

TEST(held_packets_do_not_make_up_for_lost_ones)
{
	json_t *measures = measure(play("...xhh--"));

	expect(measures, "sent", 8);
	expect(measures, "delivered_percent", 62.5);
	expect(measures, "possible_percent", 50);
	expect(measures, "delivered_of_possible_percent", 75);
	expect(measures, "goodput_bps", 5 * 800 / 0.8);
	json_decref(measures);
}

TEST(percentiles_go_by_nearest_rank)
{
	json_t *measures = measure(play(".........."));
	const json_t *delay = json_object_get(measures, "delay_ms");

	expect(delay, "mean", 5.5);
	expect(delay, "p50", 5);
	expect(delay, "p90", 9);
	expect(delay, "p95", 10);
	expect(delay, "max", 10);
	json_decref(measures);
}

TEST(a_late_packet_is_not_on_time)
{
	struct packet_log log = play("..x..");
	json_t *measures;

	log.deadline_ns = 4 * MS;
	measures = measure(log);
	expect(measures, "on_time_percent", 60);
	json_decref(measures);
}

TEST(each_lost_packet_has_one_cause)
{
	struct packet_log log = play(".xxx");
	json_t *measures;

	log.packets[0].fate = log.packets[1].fate = log.packets[2].fate =
		FATE_QUEUE;
	measures = measure(log);
	expect(json_object_get(measures, "lost"), "queue", 2);
	expect(json_object_get(measures, "lost"), "in_node", 1);
	json_decref(measures);
}

TEST(paths_change_between_packets_that_arrived)
{
	static const unsigned int relays[] = { 1, 1, 2, 1, 3, 1 };
	struct packet_log log = play("..x...");
	json_t *measures;

	for (int i = 0; i < 6; i++) {
		packet_record_send(&log.packets[i], 0, 0);
		packet_record_send(&log.packets[i], relays[i], 0);
	}
	measures = measure(log);
	expect(measures, "path_changes", 2);
	json_decref(measures);
}

TEST(only_the_first_copy_counts)
{
	struct packet_log log = play("xxxx");
	json_t *measures;

	packet_record_send(&log.packets[2], 0, 3);
	packet_log_arrive(&log, 2, 400 * MS, 1);
	packet_log_arrive(&log, 0, 401 * MS, 2);
	packet_log_arrive(&log, 1, 402 * MS, 2);
	packet_log_arrive(&log, 3, 403 * MS, 2);
	packet_log_arrive(&log, 2, 900 * MS, 9);
	packet_log_arrive(&log, 4, 900 * MS, 9);
	measures = measure(log);
	expect(measures, "delivered", 4);
	expect(measures, "duplicates", 1);
	expect(measures, "reordered", 2);
	expect(json_object_get(measures, "hops"), "mean", 2.5);
	expect(json_object_get(measures, "hops"), "max", 4);
	expect(json_object_get(measures, "delay_ms"), "max", 401);
	json_decref(measures);
}

TEST(nothing_delivered_has_no_delay)
{
	json_t *measures = measure(play("xx"));

	expect(measures, "delivered_percent", 0);
	assert_true(json_is_null(
		json_object_get(json_object_get(measures, "delay_ms"), "p50")));
	assert_true(
		json_is_null(json_object_get(measures, "duplicates_percent")));
	json_decref(measures);
}

TEST(totals_pool_packets_but_not_outages)
{
	struct packet_log both[] = { play(".....xx"), play("x..") };
	json_t *measures = packet_log_measure(both, 2);

	expect(measures, "delivered_percent", 70);
	expect(measures, "longest_outage_s", 0.2);
	json_decref(measures);
	packet_log_free(&both[0]);
	packet_log_free(&both[1]);
}

TEST(each_dscp_is_measured_apart)
{
	struct packet_log log = play("x.x...");
	json_t *list = packet_log_measure_dscps(&log, 1);

	assert_int_equal(json_array_size(list), 2);
	expect(json_array_get(list, 0), "delivered", 1);
	expect(json_array_get(list, 0), "first_arrival_ms", 405);
	expect(json_array_get(list, 1), "dscp", 24);
	expect(json_array_get(list, 1), "delivered", 3);
	expect(json_array_get(list, 1), "first_arrival_ms", 2);
	json_decref(list);
	packet_log_free(&log);
}

TEST(csv_leaves_a_lost_packet_blank)
{
	struct packet_log log = play(".-");
	size_t size;
	char *text;
	FILE *file = open_memstream(&text, &size);

	packet_log_write_csv(&log, 7, file);
	fclose(file);
	assert_string_equal(text, "7,0,0.000000,0.001000,3,1,1\n"
				  "7,1,0.100000,,,0,0\n");
	free(text);
	packet_log_free(&log);
}
