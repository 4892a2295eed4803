// SPDX-License-Identifier: GPL-2.0-only
/* The scenario format: what each line means, and what a mistake gets. */
#include "scenario/graph.h"
#include "support/scenarios.h"
#include "util/array.h"

/* Five lines. */
#define CHAIN SCENARIOS_HEAD "[nodes]\nlayout = chain\ncount = 4\n"

TEST(every_section_has_its_meaning)
{
	struct scenario *scenario =
		scenarios_load(SCENARIOS_DIRECTORY "everything.ini", 1, NULL);
	const struct scenario_flow *voice = &scenario->flows[0],
				   *check = &scenario->flows[1];

	assert_exact(scenario->duration_s, 120);
	assert_exact(scenario->radio.rate_bps, 11e6);
	assert_int_equal(scenario->radio.tries, 4);
	assert_false(scenario->radio.collisions);
	assert_int_equal(scenario_node_find(scenario, "MAST"), 1);
	assert_int_equal(scenario_node_find(scenario, "3"), 3);
	assert_int_equal(scenario_node_find(scenario, "4"), -1);
	scenarios_assert_at(scenario, 1, 0, 200.5, 0, 12);
	assert_exact(scenario_link(scenario, 0, 1, -1).delivery, 0.9);
	assert_exact(scenario_link(scenario, 1, 0, -1).delivery, 0.5);
	assert_exact(scenarios_delivery(scenario, 0, 2), 0);
	assert_true(scenario_link(scenario, 0, 2, 0).sensed);
	assert_false(scenario_link(scenario, 0, 3, 0).sensed);

	assert_int_equal(scenario->wire_count, 1);
	assert_exact(scenario->wires[0].rate_bps, 10e6);
	assert_exact(scenario->wires[0].delay_s, 0.002);
	assert_int_equal(scenario->wires[0].queue_bytes, 100000);
	assert_true(scenario_wire_up(scenario, 0, 39.999));
	assert_false(scenario_wire_up(scenario, 0, 40));
	assert_true(scenario_wire_up(scenario, 0, 52));
	assert_int_equal(scenario_hops(scenario, 0, 3, -1), 3);
	assert_int_equal(scenario_hops(scenario, 0, 3, 45), -1);

	assert_string_equal(voice->name, "voice");
	assert_int_equal(voice->destination, 3);
	assert_int_equal(voice->dscps[0].value, 46);
	assert_int_equal(check->kind, SCENARIO_FLOW_COMMAND);
	assert_string_equal(check->command,
			    "ping -c 3 $DESTINATION ; echo done");
	assert_exact(check->start_s, 15);
	assert_exact(check->stop_s, 130);
}

TEST(case_spaces_and_comments_do_not_matter)
{
	struct scenario *scenario = scenarios_parse(
		"\xef\xbb\xbf; a note\r\n  [ Scenario ] # here\r\n\tVERSION=1\r\n"
		"[LINKS]\r\n  Ann   bob # was = 0.1\r\nBOB\tcy = 50 % ; poor\r\n"
		"[Radio]\r\nRate = \"5.5mbps\"\r\n COLLISIONS  =  Off \r\n"
		"[Flow  Bulk]\r\nType=TCP\r\nTo = ANN\r\n",
		1, NULL);

	assert_int_equal(scenario->node_count, 3);
	assert_string_equal(scenario_node_name(scenario, 0), "Ann");
	assert_exact(scenarios_delivery(scenario, 0, 1), 1);
	assert_exact(scenarios_delivery(scenario, 2, 1), 0.5);
	assert_exact(scenario->radio.rate_bps, 5.5e6);
	assert_false(scenario->radio.collisions);
	assert_int_equal(scenario->flows[0].kind, SCENARIO_FLOW_TCP);
	assert_int_equal(scenario->flows[0].source, 2);
	assert_int_equal(scenario->flows[0].destination, 0);
}

TEST(a_stated_direction_beats_an_implied_one)
{
	static const char text[] = SCENARIOS_HEAD
		"[links]\na b = 0.9\nb a = 0.3\nb c = 1 0\n";
	struct scenario *scenario = scenarios_parse(text, 1, NULL);

	assert_exact(scenarios_delivery(scenario, 0, 1), 0.9);
	assert_exact(scenarios_delivery(scenario, 1, 0), 0.3);
	assert_int_equal(scenario_hops(scenario, 1, 2, 0), -1);
	assert_int_equal(scenarios_count(scenario, "links"), 2);
	assert_int_equal(scenarios_count(scenario, "usable_links"), 1);
	scenario = scenarios_parse(text, 1, "links.a b=0.6", NULL);
	assert_exact(scenarios_delivery(scenario, 1, 0), 0.6);
}

TEST(overrides_reach_one_flow_or_all)
{
	struct scenario *scenario = scenarios_parse(
		CHAIN "[flow a]\n[flow b]\n[flow c]\ntype = tcp\n", 1,
		"flow.rate=4", "Flow.B.size = 512", "nodes.count=6",
		"nodes.count=7", NULL);

	assert_int_equal(scenario->node_count, 7);
	assert_exact(scenario->flows[0].packets_per_s, 4);
	assert_exact(scenario->flows[1].packets_per_s, 4);
	assert_int_equal(scenario->flows[0].max_bytes, 100);
	assert_int_equal(scenario->flows[1].max_bytes, 512);
}

TEST(a_command_keeps_its_own_quotes)
{
	struct scenario *scenario = scenarios_parse(
		CHAIN "[flow]\ncommand = \"a\" # \"b\"\nserver = \"c d\"\n", 1,
		NULL);

	assert_string_equal(scenario->flows[0].command, "\"a\" # \"b\"");
	assert_string_equal(scenario->flows[0].server, "c d");
}

TEST(a_unit_serves_both_ends_of_a_range)
{
	struct scenario *scenario = scenarios_parse(
		CHAIN "[outages]\n1 = 1..2 min, 90 s..2.5 min\n", 1, NULL);

	assert_exact(scenario_next_fault_change(scenario, 0), 60 + 60);
	assert_exact(scenario_next_fault_change(scenario, 120), 60 + 150);
	assert_exact(scenario_possible(scenario, &scenario->flows[0]),
		     110.0 / 200);
}

TEST(with_no_radios_a_layout_is_wired)
{
	struct scenario *scenario = scenarios_parse(
		SCENARIOS_HEAD
		"[nodes]\ncount = 7\ncolumns = 3\n[radio]\nmodel = none\n"
		"[wires]\nrate = 1M\n1 0 = 5M 3ms 20kB\n",
		1, NULL);

	assert_false(scenario->has_radios);
	assert_exact(scenarios_delivery(scenario, 0, 1), 0);
	assert_int_equal(scenario->wire_count, 4 + 4);
	assert_exact(scenario->wires[0].rate_bps, 5e6);
	assert_int_equal(scenario->wires[0].queue_bytes, 20000);
	assert_exact(scenario->wires[1].rate_bps, 1e6);
	assert_int_equal(scenario_hops(scenario, 2, 6, 0), 4);
}

/* Friis: 40.095 dB over the first metre at 2412 MHz. */
TEST(path_loss_follows_the_formula)
{
	static const char text[] = CHAIN
		"spacing = 100\n[radio]\nmodel = path-loss\nexponent = 3\npower = 11.195\n";
	struct scenario *scenario = scenarios_parse(text, 1, NULL);

	assert_within(scenario_link(scenario, 0, 1, 0).signal_dbm, -91 + 2.1,
		      0.001);
	assert_within(scenarios_delivery(scenario, 0, 1), 0.5, 0.001);
	assert_false(scenario_link(scenario, 0, 2, 0).sensed);
	/* Twice as far is 9.03 dB weaker: one deviation of this fading. */
	scenario = scenarios_parse(text, 1, "radio.fading=9.02", NULL);
	assert_within(scenarios_delivery(scenario, 0, 2), 0.1587, 0.001);
	scenario = scenarios_parse(text, 1, "radio.rate=54M", NULL);
	assert_exact(scenarios_delivery(scenario, 0, 1), 0);
	assert_true(scenario_link(scenario, 0, 1, 0).sensed);
}

TEST(a_link_as_long_as_the_range_works)
{
	struct scenario *scenario =
		scenarios_parse(CHAIN "spacing = 0.1\n[radio]\nrange = 0.1\n",
				1, "nodes.count=50", NULL);

	assert_int_equal(scenarios_count(scenario, "links"), 49);
}

TEST(too_large_to_run_is_still_described)
{
	struct scenario *scenario = scenarios_parse(
		SCENARIOS_HEAD "[nodes]\ncount = 10000\n", 1, NULL);
	struct error error;

	assert_int_equal(scenarios_count(scenario, "links"), 2 * 99 * 100);
	assert_int_equal(scenario_check_runnable(scenario, &error), -1);
	assert_string_equal(error.text,
			    "f has 10000 nodes, and a run takes at most 1024");
}

TEST(a_mistake_gets_its_line_and_cause)
{
	static const char *const cases[][2] = {
		{ "", "f:1: the file is empty" },
		{ "\nhello", "f:2: unknown format" },
		{ "[nodes]\ncount = 4", "f:1: no version" },
		{ "[scenario]\nversion = 2\nnew = 1",
		  "f:2: this maras-lab reads version 1" },
		{ "count = 4\n[scenario]", "f:1: this is not in any section" },
		{ SCENARIOS_HEAD, "f:2: no nodes" },
		{ CHAIN "[radios]",
		  "f:6: unknown section \"radios\"; choose from: scenario," },
		{ CHAIN "[radio", "f:6: a section's line must end" },
		{ CHAIN "spaceing = 3",
		  "f:6: [nodes] has no key \"spaceing\"" },
		{ CHAIN "spacing 3", "f:6: expected \"key = value\"" },
		{ CHAIN "spacing =", "f:6: spacing has no value" },
		{ CHAIN "count = 5", "f:6: count is already set on line 5" },
		{ CHAIN "spacing = 1,500", "f:6: spacing wants a number" },
		{ CHAIN "spacing = nan", "f:6: spacing wants a number" },
		{ CHAIN "spacing = 5 s", "f:6: spacing wants a number" },
		{ CHAIN "columns = 2.5", "f:6: columns wants a whole number" },
		{ CHAIN "file = absent.json",
		  "f:6: absent.json: No such file" },
		{ CHAIN "[radio]\nrate = 2", "f:7: rate must be from 1000 to" },
		{ CHAIN "[radio]\nmodel = magic",
		  "f:7: model cannot be \"magic\"" },
		{ CHAIN "[radio]\nmodel = table",
		  "f:7: expected distances and probabilities" },
		{ CHAIN "[radio]\ntable = 9: 1, 5: 1",
		  "f:7: a table's distances must rise" },
		{ CHAIN "[radio]\nsense-range = 9",
		  "f:7: sense-range cannot be below" },
		{ CHAIN "[links]\n0 9", "f:7: there is no node \"9\"" },
		{ CHAIN "[links]\n0 0",
		  "f:7: \"0\" cannot be linked to itself" },
		{ CHAIN "[links]\n0 1 0.5",
		  "f:7: a line of [links] starts with two" },
		{ CHAIN "[links]\n0 1 = 90",
		  "f:7: a link takes a probability from 0 to 1" },
		{ CHAIN "[links]\n0 1 = 0,1",
		  "f:7: a link takes a probability from 0 to 1" },
		{ CHAIN "[wires]\n0 1 = 5ms", "f:7: rate must be from" },
		{ CHAIN "[positions]\n0 = 5", "f:7: a position is x, y" },
		{ CHAIN "[movement]\nspeed = 9..1",
		  "f:7: speed runs backwards" },
		{ CHAIN "[faults]\ncount = 201",
		  "f:7: 201 faults of 5 s do not fit" },
		{ CHAIN "[faults]\ncount = 1\nof = x",
		  "f:8: \"of\" takes relays" },
		{ CHAIN "[outages]\n1 = 10",
		  "f:7: an outage runs from one time" },
		{ CHAIN "[flow]\n[flow]",
		  "f:7: a second flow called \"flow\"" },
		{ CHAIN "[flow]\nfrom = 1\nto = 1",
		  "f:8: a flow needs two different" },
		{ CHAIN "[flow]\nto = 4",
		  "f:7: to takes farthest, random, all or a node" },
		{ CHAIN "[flow]\nstart = 200",
		  "f:7: the flow starts at 200 s but is over" },
		{ CHAIN "[flow]\ndscp = 0: 50%, 8: 20%",
		  "f:7: the shares of dscp add up to 70%" },
		{ CHAIN "[flow]\ntype = command",
		  "f:7: this flow needs \"command" },
		{ SCENARIOS_HEAD "[links]\na b\n[radio]\nrange = 5",
		  "f:6: this radio model needs a position" },
		{ SCENARIOS_HEAD "[links]\na b\n[movement]\nmodel = waypoint",
		  "f:6: movement changes no link" },
	};

	for (size_t i = 0; i < ARRAY_COUNT(cases); i++)
		scenarios_refuse(cases[i][0], NULL, cases[i][1]);
}

TEST(a_bad_override_is_named)
{
	scenarios_refuse(CHAIN, "duration=5",
			 "duration=5: write section.key=value");
	scenarios_refuse(CHAIN, "radio.tries=0",
			 "radio.tries=0: tries must be from 1");
	scenarios_refuse(CHAIN, "flow.x.rate=1",
			 "flow.x.rate=1: there is no [flow x]");
	scenarios_refuse(CHAIN, "movement.speed=5",
			 "movement.speed=5: this key has no effect");
	scenarios_refuse(CHAIN "[flow]\ntype = tcp", "flow.size=50",
			 "flow.size=50: this key has no effect");
}

TEST(a_count_of_zero_leaves_its_other_keys_allowed)
{
	scenarios_parse(CHAIN, 1, "faults.count=0", "faults.type=kill", NULL);
	scenarios_parse(CHAIN, 1, "wires.count=0", "wires.length=50", NULL);
	scenarios_refuse(CHAIN, "wires.length=50",
			 "wires.length=50: this key has no effect");
}
