// SPDX-License-Identifier: GPL-2.0-only
/* Scenarios with a radio standard: signals, channels, events, and the oracle. */
#include <stdlib.h>

#include "scenario/fading.h"
#include "scenario/graph.h"
#include "scenario/oracle.h"
#include "scenario/packets.h"
#include "support/scenarios.h"

/* The next line is line 7. */
#define PAIR SCENARIOS_HEAD "[links]\na b\n[radio]\nstandard = 802.11n\n"

static double snr_db(const struct scenario *scenario, unsigned int a,
		     unsigned int b, double time_s)
{
	return scenario_link(scenario, a, b, scenario->settle_s + time_s)
		       .signal_dbm +
	       91;
}

TEST(a_wrong_setting_names_its_line_and_the_values_allowed)
{
	static const char *const cases[][2] = {
		{ SCENARIOS_HEAD "[radio]\nstandard = ac\n",
		  "f:4: standard cannot be \"ac\"; choose from: fixed, 802.11a, 802.11g, 802.11n" },
		{ PAIR "width = 80\n",
		  "f:7: width cannot be \"80\"; choose 20 MHz, or" },
		{ SCENARIOS_HEAD
		  "[radio]\nstandard = 802.11g\nwidth = 40 MHz\n",
		  "f:5: width cannot be" },
		{ PAIR "channel = 52\n",
		  "f:7: radios of this standard and rate have no channel 52; choose from: 1, 2," },
		{ SCENARIOS_HEAD "[radio]\nstandard = 802.11a\nchannel = 6\n",
		  "f:5: radios of this standard and rate have no channel 6; choose from: 36, 40," },
		{ PAIR "broadcast-rate = 11M\nchannel = 36\n",
		  "f:8: radios of this standard and rate have no channel 36" },
		{ PAIR "broadcast-rate = 7M\n",
		  "f:7: broadcast-rate cannot be \"7M\"; choose from: 1M, 2M, 5.5M," },
		{ PAIR "second-channel = 3\n",
		  "f:7: channel 3 overlaps channel 1" },
		{ PAIR "width = 40\n[channels]\na = 36, 40\n",
		  "f:9: channel 40 overlaps channel 36" },
		{ PAIR "[channels]\na = 6, 6\n",
		  "f:8: a node cannot have two radios on channel 6" },
		{ PAIR "[channels]\na = 1, 6, 11, 36, 40\n",
		  "f:8: a node has at most 4 radios" },
		{ PAIR "[events]\na = explode at 1\n",
		  "f:8: no event \"explode\"; choose from: silence, power-off," },
		{ PAIR "[events]\na = kill 1\n",
		  "f:8: an event ends with its times" },
		{ PAIR "[events]\na b = kill at 1\n",
		  "f:8: a link takes silence or quality" },
		{ PAIR "[events]\na = quality 50% at 1\n",
		  "f:8: quality takes two nodes" },
		{ PAIR "[events]\na = drop 120% at 1\n",
		  "f:8: drop takes a share above 0 and up to 100%" },
		{ PAIR "[events]\nin-use = kill at 1\n", "f:8: only drop" },
		{ PAIR "[flow]\nfamily = ipv6\n",
		  "f:8: the nodes have no address of this family" },
		{ PAIR "[flow]\npeak = 1..2\n", "f:8: a peak needs a rate" },
		{ PAIR "[wires]\ncount = 2\n", "f:8: too few nodes" },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++)
		scenarios_refuse(cases[i][0], NULL, cases[i][1]);
}

TEST(a_quality_gives_a_signal_and_keeps_its_loss)
{
	struct scenario *scenario = scenarios_parse(
		PAIR "[links]\nb c = 50%\nc d = 12 dB\n", 1, NULL);

	assert_exact(snr_db(scenario, 0, 1, 0), 30);
	assert_exact(snr_db(scenario, 1, 2, 0), 15);
	assert_exact(scenario_link(scenario, 1, 2, 0).passes, 0.5);
	assert_exact(snr_db(scenario, 3, 2, 0), 12);
	assert_exact(scenario_link(scenario, 2, 3, 0).passes, 1);
	assert_false(scenario_link(scenario, 0, 2, 0).sensed);
}

TEST(only_radios_on_one_channel_have_a_link)
{
	struct scenario *scenario = scenarios_parse(
		PAIR "[links]\nb c\na c\n[channels]\nb = 1, 36\nc = 36\n", 1,
		NULL);

	assert_int_equal(scenario->nodes[1].radio_count, 2);
	assert_int_equal(scenario_hops(scenario, 0, 2, 0), 2);
}

TEST(shadowing_has_its_deviation_and_is_alike_both_ways)
{
	struct scenario *scenario = scenarios_load("street", 1,
						   "nodes.count=100", NULL);
	double squares = 0;

	for (unsigned int a = 0; a < 100; a++) {
		for (unsigned int b = 0; b < a; b++) {
			squares += pow(propagation_shadowing_db(
					       &scenario->propagation, a, b),
				       2);
			assert_exact(snr_db(scenario, a, b, 0),
				     snr_db(scenario, b, a, 9));
		}
	}
	assert_within(sqrt(squares / 4950), 3, 0.1);
}

static double fading_covariance(const struct scenario *scenario, double lag_s)
{
	double sum = 0;

	for (int i = 0; i < 20000; i++)
		sum += propagation_fading_db(&scenario->propagation, 0, 1,
					     i * 0.0713) *
		       propagation_fading_db(&scenario->propagation, 1, 0,
					     i * 0.0713 + lag_s);
	return sum / 20000;
}

TEST(fading_comes_in_bursts)
{
	struct scenario *scenario = scenarios_parse(
		PAIR "fading = 4\nfading-time = 200 ms\n", 1, NULL);

	assert_within(fading_covariance(scenario, 0), 16, 1);
	assert_within(fading_covariance(scenario, 0.01), 16, 1);
	assert_within(fading_covariance(scenario, 0.4), 0, 1);
}

TEST(a_links_quality_follows_its_events)
{
	struct scenario *scenario = scenarios_parse(
		PAIR "[links]\nb c\n[events]\nb a = quality 20 dB at 10..40\n"
		     "a b = quality 9 dB at 20..30\na c = quality 100% at 50\n",
		1, NULL);
	static const double expected_db[] = { 30, 20, 9, 20, 30 };

	for (int i = 0; i < 5; i++)
		assert_exact(snr_db(scenario, 0, 1, 10 * i + 5),
			     expected_db[i]);
	assert_exact(scenario_next_fault_change(scenario, 60 + 20), 60 + 30);
	assert_int_equal(scenario_hops(scenario, 0, 2, 60 + 49), 2);
	assert_int_equal(scenario_hops(scenario, 0, 2, 60 + 150), 1);
}

TEST(only_a_loss_of_power_takes_a_nodes_links)
{
	struct scenario *scenario = scenarios_parse(
		PAIR "[events]\na = power-off at 1..2\na = kill at 3..4\n", 1,
		NULL);

	assert_true(scenario_node_failed(scenario, 0, 61.5));
	assert_false(scenario_node_failed(scenario, 0, 63.5));
	scenario = scenarios_load("faults", 1, "faults.type=kill", NULL);
	assert_int_equal(scenario->outages.count, 0);
	assert_true(scenario->events.count > 100);
}

TEST(a_peak_raises_the_rate_for_its_span)
{
	struct scenario *scenario = scenarios_parse(
		PAIR "[flow]\npeak = 10..20\npeak-rate = 100\n", 1, NULL);
	struct scenario_packets packets;
	unsigned int counts[20] = { 0 };

	scenario_packets_start(&packets, &scenario->flows[0]);
	while (scenario_packets_next(&packets))
		counts[(int)(packets.time_s - 60) / 10]++;
	for (int i = 0; i < 20; i++)
		assert_int_equal(counts[i], i == 1 ? 1000 : 100);
}

TEST(the_way_round_has_every_length)
{
	unsigned int seen = 0;

	for (int seed = 1; seed <= 30; seed++) {
		struct scenario *scenario = scenarios_load("blackhole", seed,
							   NULL);
		int hops = scenario_hops(scenario, 0, 1, 0);

		assert_in_range(hops, 3, 4);
		seen |= 1 << (scenario->node_count - 2 * hops);
	}
	assert_int_equal(seen, 0xf);
}

TEST(a_town_has_its_second_radios_and_cables)
{
	struct scenario *scenario = scenarios_load("town", 1, "nodes.keep=all",
						   NULL);
	unsigned int radios = 0;

	for (unsigned int node = 0; node < scenario->node_count; node++)
		radios += scenario->nodes[node].radio_count;
	assert_int_equal(radios, 30 + 12);
	assert_int_equal(scenario->wire_count, 5);
}

static struct oracle_hop first_hop(const char *text)
{
	struct scenario *scenario = scenarios_parse(text, 1, NULL);
	const struct scenario_flow *flow =
		&scenario->flows[scenario->flow_count - 1];
	struct oracle_hop *hops = oracle_routes(scenario, false);
	struct oracle_hop hop =
		hops[flow->destination * scenario->node_count + flow->source];

	free(hops);
	return hop;
}

#define TRIANGLE(snr) \
	PAIR "[links]\nb c\na c = " snr "\n[flow]\nfrom = a\nto = c\n"

TEST(the_oracle_takes_two_fast_hops_before_a_slow_one)
{
	assert_int_equal(first_hop(TRIANGLE("8 dB")).node, 1);
	assert_int_equal(first_hop(TRIANGLE("26 dB")).node, 2);
	assert_int_equal(first_hop(TRIANGLE("30 dB") "[wires]\na c\n").channel,
			 ORACLE_WIRE);
}

TEST(the_oracle_gives_a_second_flow_another_channel)
{
	assert_int_equal(
		first_hop(PAIR "second-channel = 6\n[links]\nb c\nc d\na c\n"
			       "[flow x]\ntype = tcp\nfrom = a\nto = b\n"
			       "[flow y]\ntype = tcp\nfrom = c\nto = d\n")
			.channel,
		6);
}
