// SPDX-License-Identifier: GPL-2.0-only
/* The standard scenarios are what the manual says they are. */
#include <stdlib.h>

#include "scenario/graph.h"
#include "scenario/packets.h"
#include "scenario/track.h"
#include "support/scenarios.h"

static void assert_common_settings(const struct scenario *scenario)
{
	assert_exact(scenario->settle_s, 60);
	assert_exact(scenario->duration_s, 200);
	assert_exact(scenario->radio.rate_bps, 2e6);
	assert_int_equal(scenario->radio.tries, 7);
	assert_true(scenario->has_radios);
	assert_int_equal(scenario->wire_count, 0);
}

static void assert_flow(const struct scenario_flow *flow, unsigned int per_s,
			unsigned int bytes)
{
	struct scenario_packets packets;
	unsigned int count = 0;
	double first_s = 0;

	assert_int_not_equal(flow->source, flow->destination);
	scenario_packets_start(&packets, flow);
	for (; scenario_packets_next(&packets); count++) {
		if (!count)
			first_s = packets.time_s;
		assert_exact(packets.time_s, first_s + (double)count / per_s);
		assert_int_equal(packets.bytes, bytes);
		assert_int_equal(packets.dscp, 0);
	}
	assert_true(first_s >= 60);
	assert_int_equal(count, 200 * per_s);
}

static struct scenario *load_grid(const char *name, double diagonal,
				  double skip)
{
	struct scenario *scenario = scenarios_load(name, 1, NULL);

	assert_common_settings(scenario);
	assert_int_equal(scenario->node_count, 25);
	scenarios_assert_at(scenario, 23, 0, 750, 1000, 0);
	for (int a = 0; a < 25; a++) {
		for (int b = 0; b < 25; b++) {
			int x = a % 5 - b % 5, y = a / 5 - b / 5,
			    square = x * x + y * y;
			double by_square[] = { 0, 1, diagonal, 0, skip };
			struct link_quality quality = scenario_link(scenario, a,
								    b, -1);

			assert_exact(quality.delivery,
				     square < 5 ? by_square[square] : 0);
			assert_int_equal(quality.sensed, quality.delivery > 0);
		}
	}
	assert_int_equal(scenario->flow_count, 1);
	assert_int_equal(scenario->flows[0].source, 0);
	assert_int_equal(scenario->flows[0].destination, 24);
	assert_flow(&scenario->flows[0], 10, 100);
	return scenario;
}

TEST(still_is_the_papers_grid)
{
	struct scenario *scenario = load_grid("still", 1, 1);

	assert_int_equal(scenarios_count(scenario, "links"), 40 + 32 + 30);
	assert_int_equal(scenario_hops(scenario, 0, 24, 100), 4);
	assert_exact(scenario_possible(scenario, &scenario->flows[0]), 1);
	assert_true(isinf(scenario_next_fault_change(scenario, 0)));
}

TEST(gray_has_weak_long_links)
{
	load_grid("gray", 0.9, 0.35);
}

TEST(each_relay_fails_for_250_of_1000_seconds)
{
	struct scenario *scenario =
		scenarios_load("faults", 3, "scenario.duration=1000", NULL);

	load_grid("faults", 1, 1);
	for (unsigned int node = 0; node < 25; node++) {
		unsigned int faults = 0;
		double time_s = 0, down_s = 0;

		while (time_s < 1000) {
			double next_s = fmin(
				scenario_next_fault_change(scenario, time_s),
				1000);
			bool failed = scenario_node_failed(scenario, node,
							   time_s);

			if (failed) {
				down_s += next_s - time_s;
				faults += !scenario_node_failed(scenario, node,
								next_s);
				assert_false(scenario_link(scenario, node,
							   node - 1, time_s)
						     .sensed);
				assert_exact(scenario_link(scenario, node - 1,
							   node, time_s)
						     .delivery,
					     0);
			}
			time_s = next_s;
		}
		assert_int_equal(faults, node % 24 ? 50 : 0);
		assert_within(down_s, 5 * faults, 1e-6);
	}
}

TEST(walkers_keep_to_their_area_and_speeds)
{
	struct scenario *scenario = scenarios_load("walk", 5, NULL);
	double fastest = 0, farthest_m = 0;
	unsigned int slow = 0;

	assert_common_settings(scenario);
	assert_int_equal(scenario->node_count, 25);
	assert_int_equal(scenario->flow_count, 1);
	assert_flow(&scenario->flows[0], 10, 100);
	for (unsigned int i = 0; i < 25 * 260; i++) {
		unsigned int node = i % 25, time_s = i / 25;
		struct scenario_position at = scenario_position(scenario, node,
								time_s);
		double speed =
			track_distance_m(at, scenario_position(scenario, node,
							       time_s + 1e-4)) /
			1e-4;
		double apart_m = track_distance_m(
			at, scenario_position(scenario, 0, time_s));

		assert_true(fmin(at.x_m, at.y_m) >= 0);
		farthest_m = fmax(farthest_m, fmax(at.x_m, at.y_m));
		fastest = fmax(fastest, speed);
		slow += speed < 1;
		assert_exact(scenario_link(scenario, node, 0, time_s).delivery,
			     node && apart_m <= 250);
	}
	assert_within(farthest_m, 740, 10);
	assert_within(fastest, 19.5, 0.5);
	assert_int_equal(slow, 0);
}

TEST(busy_is_walk_with_ten_flows)
{
	struct scenario *busy = scenarios_load("busy", 2, NULL);
	struct scenario *walk = scenarios_load("walk", 2, NULL);

	assert_common_settings(busy);
	assert_int_equal(busy->flow_count, 10);
	for (size_t i = 0; i < 10; i++)
		assert_flow(&busy->flows[i], 4, 512);
	for (unsigned int node = 0; node < 25; node++) {
		struct scenario_position at = scenario_position(walk, node,
								160);

		scenarios_assert_at(busy, node, 100, at.x_m, at.y_m, 0);
	}
}

TEST(the_loaded_scenarios_differ_by_seed)
{
	static const char *const placed[] = { "street", "town", "convoy",
					      "room", "overload" };

	for (size_t i = 0; i < sizeof(placed) / sizeof(*placed); i++)
		assert_true(track_distance_m(
				    scenario_position(scenarios_load(placed[i],
								     1, NULL),
						      1, 35),
				    scenario_position(scenarios_load(placed[i],
								     2, NULL),
						      1, 35)) > 0);
	assert_true(scenario_next_fault_change(scenarios_load("video", 1, NULL),
					       0) !=
		    scenario_next_fault_change(scenarios_load("video", 2, NULL),
					       0));
}

TEST(leipzig_wants_its_data)
{
	struct scenario_request request = { .name = "leipzig" };
	struct scenario *scenario;
	struct error error;

	assert_null(scenario_load(&request, &error));
	assert_string_equal(
		error.text,
		"leipzig:9: this scenario needs a data file; give one with --data FILE");
	request.data_path = SCENARIOS_DIRECTORY "olsr.json";
	scenario = scenario_load(&request, &error);
	assert_int_equal(scenario->flows[0].destination, 3);
	scenario_free(scenario);
	request.name = "still";
	assert_null(scenario_load(&request, &error));
}

TEST(leipzig_is_the_real_mesh)
{
	struct scenario_request request = {
		.name = "leipzig", .data_path = getenv("MARAS_LEIPZIG")
	};
	struct scenario *scenario;
	struct error error;

	if (!request.data_path) {
		print_message(
			"set MARAS_LEIPZIG to the path of Leipzig's largest radio island\n");
		skip();
	}
	scenario = scenario_load(&request, &error);
	assert_non_null(scenario);
	assert_common_settings(scenario);
	assert_int_equal(scenario->node_count, 87);
	assert_int_equal(scenarios_count(scenario, "links"), 198);
	assert_exact(scenarios_delivery(scenario, 24, 38), 0.557);
	assert_exact(scenarios_delivery(scenario, 38, 24), 0.949);
	assert_int_equal(scenario_hops(scenario, scenario->flows[0].source,
				       scenario->flows[0].destination, 0),
			 16);
	scenario_free(scenario);
}
