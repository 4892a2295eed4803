// SPDX-License-Identifier: GPL-2.0-only
/* What a seed draws: its distributions, and what holds for every seed. */
#include "scenario/graph.h"
#include "scenario/packets.h"
#include "scenario/track.h"
#include "support/scenarios.h"

#define ROAMING        \
	SCENARIOS_HEAD \
	"[nodes]\nlayout = random\ncount = 12\narea = 600 x 400\n"

TEST(each_part_has_its_own_stream)
{
	struct scenario *base = scenarios_load("busy", 7, "faults.count=9",
					       NULL);
	struct scenario *more = scenarios_load("busy", 7, "faults.count=9",
					       "scenario.duration=900",
					       "flow.size=64..900",
					       "radio.range=300", NULL);
	struct scenario *other = scenarios_load("busy", 8, "faults.count=9",
						NULL);
	unsigned int failures = 0, differences = 0;

	for (unsigned int i = 0; i < 25 * 260; i++) {
		unsigned int node = i % 25, time_s = i / 25;
		struct scenario_position at = scenario_position(base, node,
								time_s);
		bool failed = scenario_node_failed(base, node, time_s);

		assert_exact(track_distance_m(at, scenario_position(more, node,
								    time_s)),
			     0);
		assert_true(track_distance_m(at, scenario_position(other, node,
								   time_s)) >
			    0);
		assert_int_equal(failed,
				 scenario_node_failed(more, node, time_s));
		failures += failed;
		differences += failed !=
			       scenario_node_failed(other, node, time_s);
	}
	assert_true(failures && differences);
	for (size_t i = 0; i < base->flow_count; i++) {
		assert_int_equal(base->flows[i].source, more->flows[i].source);
		assert_int_equal(base->flows[i].destination,
				 more->flows[i].destination);
	}
}

TEST(faults_spread_evenly_over_the_period)
{
	struct scenario *scenario = scenarios_parse(
		SCENARIOS_HEAD
		"[nodes]\ncount = 1000\n[faults]\nof = nodes\ncount = 5\nperiod = 100\nlength = 5\n",
		1, NULL);

	for (int time_s = 15; time_s < 200; time_s += 25) {
		unsigned int down = 0;

		for (unsigned int node = 0; node < 1000; node++)
			down += scenario_node_failed(scenario, node, time_s);
		assert_within(down, 260, 50);
	}
}

TEST(a_failed_link_leaves_its_nodes_up)
{
	struct scenario *scenario = scenarios_parse(
		SCENARIOS_HEAD
		"settle = 0\nduration = 100\n[links]\na b\n"
		"[faults]\nof = links\ncount = 4\nperiod = 100\n",
		1, NULL);
	double time_s = scenario_next_fault_change(scenario, 0);

	assert_exact(scenario_link(scenario, 1, 0, time_s).delivery, 0);
	assert_false(scenario_node_failed(scenario, 0, time_s));
	assert_exact(scenario_possible(scenario, &scenario->flows[0]), 0.8);
}

/* Floyd and Warshall over scenario_link(), as a second opinion. */
static void assert_hops_agree(const struct scenario *scenario, double time_s)
{
	enum {
		COUNT = 12,
		FAR = 99
	};
	int hops[COUNT][COUNT];

	for (int a = 0; a < COUNT; a++)
		for (int b = 0; b < COUNT; b++)
			hops[a][b] =
				scenario_link(scenario, a, b, time_s).delivery >
							0 &&
						scenario_link(scenario, b, a,
							      time_s)
								.delivery > 0 ?
					1 :
					FAR;
	for (int via = 0; via < COUNT; via++)
		for (int a = 0; a < COUNT; a++)
			for (int b = 0; b < COUNT; b++)
				if (hops[a][via] + hops[via][b] < hops[a][b])
					hops[a][b] = hops[a][via] +
						     hops[via][b];
	for (int b = 1; b < COUNT; b++)
		assert_int_equal(scenario_hops(scenario, 0, b, time_s),
				 hops[0][b] < FAR ? hops[0][b] : -1);
}

TEST(paths_agree_with_reach)
{
	static const char *const radios[] = { "radio.range=200",
					      "radio.table=100:1 180:0 230:0.1",
					      "radio.model=path-loss" };

	for (uint64_t seed = 0; seed < 90; seed++) {
		struct scenario *scenario = scenarios_parse(
			ROAMING
			"[movement]\nmodel = waypoint\n[faults]\nof = relays links\ncount = 30\n"
			"[links]\n0 1 = 0\n2 3 = 0.5\n4 5 = 1 0\n",
			seed, radios[seed % 3], NULL);

		for (int time_s = 0; time_s < 260; time_s += 40)
			assert_hops_agree(scenario, time_s);
	}
}

TEST(waxman_graphs_are_connected)
{
	static const char text[] = SCENARIOS_HEAD
		"[nodes]\nlayout = waxman\ncount = 36\n[radio]\nmodel = none\n";

	for (uint64_t seed = 0; seed < 30; seed++) {
		struct scenario *sparse =
			scenarios_parse(text, seed, "nodes.beta=0.1", NULL);
		struct scenario *tree = scenarios_parse(text, seed,
							"nodes.beta=0", NULL);

		assert_int_equal(scenarios_count(sparse, "islands"), 1);
		assert_int_equal(scenarios_count(tree, "islands"), 1);
		assert_int_equal(tree->wire_count, 35);
	}
}

TEST(waxman_links_follow_the_formula)
{
	struct scenario *scenario = scenarios_parse(
		SCENARIOS_HEAD
		"[nodes]\nlayout = waxman\ncount = 300\nalpha = 0.2\nbeta = 0.5\n",
		1, NULL);
	double longest_m = 0, expected = 0;

	for (int pass = 0; pass < 2; pass++) {
		for (unsigned int a = 0; a < 300; a++) {
			for (unsigned int b = 0; b < a; b++) {
				double apart_m = track_distance_m(
					scenario_position(scenario, a, 0),
					scenario_position(scenario, b, 0));

				longest_m = fmax(longest_m, apart_m);
				expected +=
					pass ? 0.5 * exp(-apart_m /
							 (0.2 * longest_m)) :
					       0;
			}
		}
	}
	assert_within(scenarios_count(scenario, "links"), expected,
		      4 * sqrt(expected));
}

static double speed_at(const struct scenario *scenario, unsigned int node,
		       double time_s)
{
	return track_distance_m(scenario_position(scenario, node, time_s),
				scenario_position(scenario, node, time_s + 1));
}

TEST(gauss_markov_remembers_its_speed)
{
	struct scenario *scenario = scenarios_parse(
		ROAMING
		"[movement]\nmodel = gauss-markov\nspeed = 8\nmemory = 0.6\n",
		1, "nodes.area=1000 km", "scenario.duration=20000", NULL);
	double mean = 0, variance = 0, covariance = 0;

	for (int time_s = 0; time_s < 20000; time_s++) {
		double excess = speed_at(scenario, 0, time_s) - 8;

		mean += excess / 20000;
		variance += excess * excess / 20000;
		covariance += excess * (speed_at(scenario, 0, time_s + 1) - 8) /
			      20000;
	}
	assert_within(mean, 0, 0.1);
	assert_within(sqrt(variance), 2, 0.1);
	assert_within(covariance / variance, 0.6, 0.03);
}

TEST(gauss_markov_bounces_off_the_walls)
{
	struct scenario *scenario = scenarios_parse(
		ROAMING
		"[movement]\nmodel = gauss-markov\nspeed = 30\nspeed-spread = 0\n",
		1, NULL);

	for (unsigned int i = 0; i < 12 * 260; i++) {
		unsigned int node = i % 12, time_s = i / 12;
		struct scenario_position at = scenario_position(scenario, node,
								time_s);

		assert_within(at.x_m, 300, 300);
		assert_within(at.y_m, 200, 200);
		assert_true(speed_at(scenario, node, time_s) < 30.001);
	}
}

TEST(a_pause_holds_a_node_at_its_waypoint)
{
	struct scenario *scenario = scenarios_parse(
		ROAMING
		"[movement]\nmodel = waypoint\nspeed = 10000\npause = 100\n",
		1, NULL);

	assert_true(speed_at(scenario, 0, 0) > 0);
	for (int time_s = 1; time_s < 99; time_s++)
		assert_exact(speed_at(scenario, 0, time_s), 0);
	assert_true(speed_at(scenario, 0, 100) > 0);
}

TEST(poisson_packets_have_their_distributions)
{
	struct scenario *scenario = scenarios_parse(
		ROAMING
		"[flow]\ntype = poisson\nrate = 200\nsize = 64..1500\nmean-size = 264\n"
		"dscp = 0: 50%, 8: 30%, 24: 20%\n",
		1, NULL);
	double count = 0, bytes = 0, long_gaps = 0, dscps[64] = { 0 },
	       last_s = 60;
	struct scenario_packets packets;

	scenario_packets_start(&packets, &scenario->flows[0]);
	while (scenario_packets_next(&packets)) {
		assert_in_range(packets.bytes, 64, 1500);
		count++;
		bytes += packets.bytes;
		dscps[packets.dscp]++;
		long_gaps += packets.time_s - last_s > 1 / 200.0;
		last_s = packets.time_s;
	}
	assert_within(count, 40000, 800);
	assert_within(long_gaps / count, 1 / M_E, 0.01);
	assert_within(bytes / count, 264, 4);
	assert_within(dscps[8] / count, 0.3, 0.01);
	assert_within(dscps[24] / count, 0.2, 0.01);
}

TEST(flows_get_different_pairs)
{
	static const struct {
		const char *text;
		size_t count;
	} cases[] = {
		{ ROAMING "[flow]\nfrom = random\nto = random\ncount = 60\n",
		  60 },
		{ ROAMING "[flow]\nfrom = all\nto = all\n", 12 * 11 },
		{ ROAMING "[flow]\nfrom = all\nto = 3\n", 11 },
		{ ROAMING "[flow]\ncount = 0\n", 0 },
	};

	for (size_t i = 0; i < 4; i++) {
		struct scenario *scenario = scenarios_parse(cases[i].text, 1,
							    NULL);
		unsigned char seen[12][12] = { 0 };

		assert_int_equal(scenario->flow_count, cases[i].count);
		for (size_t j = 0; j < scenario->flow_count; j++) {
			const struct scenario_flow *flow = &scenario->flows[j];

			assert_int_not_equal(flow->source, flow->destination);
			assert_int_equal(
				++seen[flow->source][flow->destination], 1);
		}
	}
}
