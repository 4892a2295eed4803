// SPDX-License-Identifier: GPL-2.0-only
/* Other programs' files. */
#include <stdio.h>

#include "scenario/graph.h"
#include "support/scenarios.h"
#include "util/array.h"

/* Two lines. */
#define IFACES \
	"ifaces : { ids = [\"02:00:00:00:00:00\",\n\"02:00:00:00:01:00\", \"02:00:00:00:02:00\"];"
#define MODEL IFACES " };\nmodel : { "
#define PLACED MODEL "type = \"path_loss\"; tx_powers = (20.0, 20.0, 20);\n"

TEST(meshnet_lab_with_its_oddities)
{
	struct scenario *scenario =
		scenarios_load(SCENARIOS_DIRECTORY "town.json", 1, NULL);

	assert_int_equal(scenario->node_count, 7);
	assert_int_equal(scenarios_count(scenario, "links"), 5);
	assert_int_equal(scenarios_count(scenario, "usable_links"), 3);
	assert_int_equal(scenarios_count(scenario, "islands"), 4);
	assert_exact(scenarios_delivery(scenario, 0, 1), 0.9);
	assert_exact(scenarios_delivery(scenario, 1, 0), 0.6);
	assert_exact(scenarios_delivery(scenario, 2, 1), 1);
	assert_exact(scenarios_delivery(scenario, 3, 4), 0.7);
	assert_exact(scenarios_delivery(scenario, 4, 3), 0);
	assert_false(scenario_link(scenario, 0, 2, 0).sensed);
	assert_int_equal(scenario->wire_count, 1);
	assert_exact(scenarios_delivery(scenario, 2, 6), 0);
	assert_false(scenario->has_positions);
	assert_int_equal(scenario->flows[0].source, 0);
	assert_string_equal(scenario_node_name(scenario,
					       scenario->flows[0].destination),
			    "gateway");
}

TEST(json_graphs_in_their_variety)
{
#define PAIR \
	"\"nodes\": [{\"id\": 1, \"x\": 0, \"y\": 0}, {\"id\": 2, \"x\": 1, \"y\": 0}, {\"id\": 3, \"x\": 2, \"y\": 0}]"
	static const struct {
		const char *text;
		unsigned int nodes, links;
	} cases[] = {
		{ "{\"links\": [{\"source\": \"a\", \"target\": \"A\"}]}", 2,
		  1 },
		{ "{\"links\": [{\"source\": \"0001\", \"target\": 1}]}", 2,
		  1 },
		{ "{\"Links\": [{\" Source\": 1.0, \"TARGET\": \" 1 \"}]}", 1,
		  0 },
		{ "{\"nodes\": [], \"links\": []}", 0, 0 },
		{ "{" PAIR ", \"links\": []}", 3, 0 },
		{ "{" PAIR
		  ", \"links\": [{\"source\": 1, \"target\": 2, \"type\": \"vpn\"}]}",
		  3, 1 },
		{ "{\"nodes\": [{\"node_id\": \"a\"}], \"links\": [{\"source\": \"a\", \"target\": \"b\", \"source_tq\": null}]}",
		  2, 1 },
		{ "{\"type\": \"NetworkCollection\", \"collection\": [{}, {\"type\": \"NetworkGraph\", \"metric\": null, " PAIR
		  ", \"links\": [{\"source\": 1, \"target\": 3, \"weight\": 96}]}]}",
		  3, 1 },
	};

	for (size_t i = 0; i < ARRAY_COUNT(cases); i++) {
		struct scenario *scenario = scenarios_parse(cases[i].text, 1,
							    NULL);

		assert_int_equal(scenario->node_count, cases[i].nodes);
		assert_int_equal(scenarios_count(scenario, "usable_links"),
				 cases[i].links);
	}
}

TEST(netjson_costs_become_probabilities)
{
	struct scenario *scenario =
		scenarios_load(SCENARIOS_DIRECTORY "olsr.json", 1, NULL);

	assert_int_equal(scenario->node_count, 5);
	assert_int_equal(scenarios_count(scenario, "links"), 4);
	assert_exact(scenarios_delivery(scenario, 0, 1), 0.5);
	assert_exact(scenarios_delivery(scenario, 1, 0), 0.5);
	assert_exact(scenarios_delivery(scenario, 1, 2), 1);
	assert_exact(scenarios_delivery(scenario, 2, 1), 0.8);
	assert_exact(scenarios_delivery(scenario, 2, 3), 0.5);
	assert_exact(scenarios_delivery(scenario, 3, 2), 0.8);
	assert_int_equal(scenario->wire_count, 1);
}

TEST(wmediumd_link_models)
{
	static const struct {
		const char *text;
		double delivery[4]; /* 0 to 1, 1 to 0, 0 to 2, 2 to 1 */
	} cases[] = {
		{ IFACES "};", { 1, 1, 1, 1 } },
		{ IFACES "links = ((0, 1, 0), (1, 2, 10)); };",
		  { 0, 0, 1, 1 } },
		{ MODEL
		  "type = \"snr\"; links = ((1, 0, -5), (0, 1, 20), (2, 1, 2.1)); };",
		  { 1, 0, 1, 0.5 } },
		{ MODEL
		  "type = \"prob\"; links = ((0, 1, 0.1), (0, 1, 0.25)); };",
		  { 0.75, 0.75, 1, 1 } },
		{ MODEL
		  "type = \"prob\"; default_prob = 1.0; links = ((0, 1, 0.2), (1, 0, 0.7), (1, 2, 0)); };",
		  { 0.8, 0.3, 0, 1 } },
		{ MODEL
		  "type = \"prob_asymmetric\"; default_prob = 0.9; links = ((0, 1, 0.2)); };",
		  { 0.8, 0.1, 0.1, 0.1 } },
		{ IFACES
		  "error_probs = ((0.0, 0.1, 1.0), (0.9, 0.0, 0.4), (0.0, 0.0, 0.0)); };",
		  { 0.9, 0.9, 0, 0.6 } },
		{ IFACES
		  "count = 3; }; prob : { rates = 1; matrix_list = ([-1.0, 0.1, 1.0, 0.2, -1.0, 0.0, 0.0, 0.3, -1.0]); };",
		  { 0.9, 0.8, 0, 0.7 } },
	};

	for (size_t i = 0; i < ARRAY_COUNT(cases); i++) {
		struct scenario *scenario = scenarios_parse(cases[i].text, 1,
							    NULL);

		assert_exact(scenarios_delivery(scenario, 0, 1),
			     cases[i].delivery[0]);
		assert_exact(scenarios_delivery(scenario, 1, 0),
			     cases[i].delivery[1]);
		assert_exact(scenarios_delivery(scenario, 0, 2),
			     cases[i].delivery[2]);
		assert_exact(scenarios_delivery(scenario, 2, 1),
			     cases[i].delivery[3]);
	}
}

/* Losses at 10 and 1000 m by wmediumd's formulas, but for two_ray_ground's. */
TEST(wmediumd_path_loss_models)
{
	static const struct {
		const char *model;
		double near_db, far_db;
	} cases[] = {
		{ "model_name = \"log_distance\"; path_loss_exp = 3.5; xg = 2.0;",
		  77.095, 147.095 },
		{ "model_params = (\"log_distance\", 3.5, 2.0);", 77.095,
		  147.095 },
		{ "model_name = \"free_space\"; sL = 2;", 63.105, 103.105 },
		{ "model_name = \"log_normal_shadowing\"; sL = 1; path_loss_exp = 3.0;",
		  69.095, 129.095 },
		{ "model_name = \"itu\"; nFLOORS = 2; lF = 6; pL = 0;", 79.648,
		  165.648 },
		{ "model_name = \"itu\"; nFLOORS = 0; LF = 6; pL = 30;", 69.648,
		  129.648 },
		{ "model_name = \"two_ray_ground\"; sL = 1;", 60.095, 101.630 },
		{ "model_name = \"nakagami\"; m = 1.0;", 62.6, 102.6 },
	};

	for (size_t i = 0; i < 2 * ARRAY_COUNT(cases); i++) {
		double sent_dbm = i % 2 ? 20 + 2 * 5 : 20;
		struct scenario *scenario;
		char text[512];

		snprintf(
			text, sizeof(text), PLACED "positions = (%s); %s };",
			i % 2 ? "(0.0, 0.0, 0.0), (0.0, 6.0, 8.0), (1000.0, 0.0, 0.0)" :
				"(0.0, 0.0), (6.0, 8.0), (1000, 0)",
			cases[i / 2].model);
		scenario = scenarios_parse(text, 1, NULL);
		assert_within(scenario_link(scenario, 0, 1, 0).signal_dbm,
			      sent_dbm - cases[i / 2].near_db, 0.05);
		assert_within(scenario_link(scenario, 0, 2, 0).signal_dbm,
			      sent_dbm - cases[i / 2].far_db, 0.05);
	}
}

TEST(wmediumd_radios_move_and_differ)
{
	struct scenario *scenario =
		scenarios_load(SCENARIOS_DIRECTORY "wmediumd.cfg", 1, NULL);

	scenarios_assert_at(scenario, 2, -30, 120, 0, 0);
	scenarios_assert_at(scenario, 2, 30, 120, 15, 0);
	assert_exact(scenario_link(scenario, 2, 1, 0).signal_dbm -
			     scenario_link(scenario, 1, 2, 0).signal_dbm,
		     5);
	assert_int_equal(scenario_hops(scenario, 0, 2, 60), 2);
	assert_int_equal(scenario_hops(scenario, 0, 2, 260), -1);
	assert_int_equal(scenario_node_find(scenario, "02:00:00:00:01:00"), 1);
}

TEST(ns2_commands_play_in_time_order)
{
	struct scenario *scenario =
		scenarios_load(SCENARIOS_DIRECTORY "setdest.tcl", 1, NULL);

	assert_int_equal(scenario->node_count, 3);
	assert_exact(scenario->duration_s, 40);
	scenarios_assert_at(scenario, 0, 10, 0, 0, 0);
	scenarios_assert_at(scenario, 0, 12, 20, 0, 0);
	scenarios_assert_at(scenario, 0, 20, 50, 15, 0);
	scenarios_assert_at(scenario, 0, 99, 50, 30, 0);
	scenarios_assert_at(scenario, 1, 5, 200, 0, 0);
	scenarios_assert_at(scenario, 2, 39.9, 400, 0, 0);
	scenarios_assert_at(scenario, 2, 40, 400, 70, 0);
	assert_int_equal(scenarios_count(scenario, "links"), 2);
}

TEST(ns2_in_other_writers_spellings)
{
	struct scenario *scenario = scenarios_parse(
		"set god_ [God instance]\n$node(7) set X_ 1e1 ;# start\n$node_(7) random-motion 0\n"
		"$ns at 1 {$node(7) setdest 10 30 40 5}\n"
		"$ns_ at 0.0 \"\\$node_(3) setdest 90 0 1\"\n$ns_ at 4 \"$node_(3) setdest 0 0 0.0\"\n",
		1, NULL);

	assert_int_equal(scenario->node_count, 2);
	assert_string_equal(scenario_node_name(scenario, 1), "7");
	assert_exact(scenario->duration_s, 200);
	scenarios_assert_at(scenario, 1, 6, 10, 15, 20);
	scenarios_assert_at(scenario, 0, 50, 4, 0, 0);
}

TEST(bonnmotion_from_either_file)
{
	static const char *const names[] = { SCENARIOS_DIRECTORY
					     "campus.movements",
					     SCENARIOS_DIRECTORY
					     "campus.params" };

	for (size_t i = 0; i < ARRAY_COUNT(names); i++) {
		struct scenario *scenario = scenarios_load(names[i], 1, NULL);

		assert_int_equal(scenario->node_count, 3);
		assert_string_equal(scenario_input_path(scenario, 0), names[i]);
		assert_string_equal(scenario_input_path(scenario, 1),
				    names[!i]);
		assert_null(scenario_input_path(scenario, 2));
		assert_exact(scenario->duration_s, 60);
		scenarios_assert_at(scenario, 0, 30, 100, 40, 0);
		scenarios_assert_at(scenario, 1, 30, 200, 0, 0);
		scenarios_assert_at(scenario, 2, 5, 400, 25, 0);
	}
}

/* Twelve numbers make four waypoints in 2D, or three in 3D. */
TEST(bonnmotion_in_three_dimensions)
{
	static const char *const texts[] = {
		"#3D\n0 0 0 0 10 10 10 30 20 40 40 40\n0 1 2 3\n",
		"0 0 0 20 10 10 10 10 20 40 40 40\n0 1 2 3\n",
	};

	for (size_t i = 0; i < ARRAY_COUNT(texts); i++) {
		struct scenario *scenario = scenarios_parse(texts[i], 1, NULL);

		scenarios_assert_at(scenario, 0, 5, 5, 5, 15);
		scenarios_assert_at(scenario, 1, 5, 1, 2, 3);
		assert_exact(scenario->duration_s, 20);
	}
}

TEST(a_scenario_builds_on_a_file)
{
	struct scenario *scenario = scenarios_parse(
		SCENARIOS_HEAD
		"[nodes]\nfile = " SCENARIOS_DIRECTORY "olsr.json\n"
		"[links]\n192.0.2.1 192.0.2.2 = 0.1\n[flow]\nfrom = 192.0.2.5\n",
		1, NULL);

	assert_exact(scenarios_delivery(scenario, 1, 0), 0.1);
	assert_exact(scenarios_delivery(scenario, 2, 1), 0.8);
	assert_int_equal(scenario->flows[0].source, 4);
	assert_int_equal(scenario->flows[0].destination, 0);
}

TEST(a_map_is_cut_to_its_largest_island)
{
	static const char text[] = SCENARIOS_HEAD
		"[links]\na b\nb c = 1 0\nc d = 0.5 0.4\nd e\n[wires]\ne f\n";
	struct scenario *scenario =
		scenarios_parse(text, 1, "nodes.keep=largest-island", NULL);

	assert_int_equal(scenario->node_count, 4);
	assert_int_equal(scenario_node_find(scenario, "a"), -1);
	assert_int_equal(scenario_node_find(scenario, "D"), 1);
	assert_string_equal(scenario_node_name(scenario, 3), "f");
	assert_exact(scenarios_delivery(scenario, 1, 0), 0.4);
	assert_int_equal(scenario->wires[0].b, 3);
	assert_int_equal(scenario_hops(scenario, 0, 3, 0), 3);
	scenario = scenarios_parse(text, 1, "nodes.keep=largest-radio-island",
				   NULL);
	assert_int_equal(scenario->node_count, 3);
	assert_int_equal(scenarios_count(scenario, "links"), 2);
}

TEST(a_mistake_gets_its_line_and_cause)
{
#define LINKS \
	"{\"x\": [true, \"\\\"]{\", {\"y\": -1e3}],\n\"links\": [{\"source\": 1, \"target\": 2},\n"
#define GRAPH \
	"{\"type\": \"NetworkGraph\", \"metric\": \"etx\",\n\"nodes\": [{\"id\": \"a\"}, {\"id\": \"b\"}], \"links\": [\n"
	static const char *const cases[][2] = {
		{ LINKS "{\"source\": 1 \"target\": 2}]}",
		  "f:3: bad JSON at column" },
		{ LINKS "{\"source\": 1}]}", "f:3: \"target\" is needed here" },
		{ LINKS "{\"source\": 1,\n\"target\": true}]}",
		  "f:4: \"target\" is needed here" },
		{ LINKS
		  "{\"source\": 1, \"target\": 3,\n\n\"target_tq\": 1.5}]}",
		  "f:5: \"target_tq\" must be a number from 0 to 1" },
		{ LINKS
		  "{\"source\": 1, \"target\": 3, \"source_tq\": \"0,5\"}]}",
		  "f:3: \"source_tq\" must be a number" },
		{ LINKS "\nnull]}",
		  "f:4: each of the \"links\" must be an object" },
		{ "{\n\"links\": 5}", "f:2: a graph needs \"links\"" },
		{ "\n[{\"source\": 1}]", "f:2: no \"links\"" },
		{ "{\"type\": \"DeviceConfiguration\"}",
		  "f:1: of NetJSON's types only" },
		{ GRAPH "{\"source\": \"a\",\n\"target\": \"c\"}]}",
		  "f:4: there is no node \"c\"" },
		{ GRAPH
		  "{\"source\": \"a\", \"target\": \"b\", \"cost\": -1}]}",
		  "f:3: \"cost\" must be a number" },
		{ IFACES "\nlinks = ((0, 1, 5) }",
		  "f:3: bad wmediumd configuration: syntax error" },
		{ IFACES "\nlinks = ((0, 1, 5),\n(0, 3, 5)); };",
		  "f:4: a link starts with two radios' numbers, which here run from 0 to 2" },
		{ IFACES "\nlinks = ((0, 1)); };",
		  "f:3: \"links\" wants (FROM, TO, SNR)" },
		{ IFACES "};\n @include \"more.cfg\"",
		  "f:3: @include is not followed" },
		{ "\nifaces : { count = 2; };", "f:2: \"ids\" is missing" },
		{ "ifaces : {\nids = [\"wlan0\"]; };",
		  "f:2: id 0 is not a MAC address" },
		{ MODEL "type = \"magic\"; };", "f:3: type must be" },
		{ MODEL "type = \"prob\";\nlinks = ((0, 1, 20)); };",
		  "f:4: \"links\" wants a number from 0 to 1" },
		{ PLACED "positions = ((0, 0), (1, 1)); };",
		  "f:4: \"positions\" wants one entry for each" },
		{ PLACED
		  "positions = ((0, 0), (1, 1), (2, 2));\nmodel_name = \"x\"; };",
		  "f:5: model_name must be" },
		{ "$node_(0) set X_ 1\n$node_(0) set Y_ one",
		  "f:2: expected setdest, or set" },
		{ "$node_(0) set X_ 1 2", "f:1: stray text" },
		{ "$node_($i) set X_ 1", "f:1: expected $node_(NUMBER)" },
		{ "#\n$ns_ at 1 \"$node_(0) setdest 1 2\"",
		  "f:2: expected setdest X Y SPEED" },
		{ "$ns_ at 1 \"$node_(0) setdest 1 2 -3\"",
		  "f:1: expected setdest X Y SPEED" },
		{ "$ns_ at 1 \"$node_(0) setdest 1 2 3",
		  "f:1: expected the closing \"" },
		{ "$ns_ at -1 \"$node_(0) setdest 1 2 3\"",
		  "f:1: expected $ns_ at SECONDS" },
		{ "$node_(0) set X_ 1e300", "f:1: a position lies more than" },
		{ "0 1 2\n0 1 2 5 1", "f:2: the line ends within a waypoint" },
		{ "0 1 2\n9 1 2 5 1 2", "f:2: time runs back from 9 s to 5 s" },
		{ "0 1 2\n0 1,5 2", "f:2: expected a number, not \"1,5\"" },
		{ "model=RandomWaypoint\nnn=many", "f:2: nn must be a number" },
		{ "model=RandomWaypoint\nnn=3",
		  "f: BonnMotion's NAME.params needs" },
		{ "\x1f\x8b\x08", "f: the gzip file is damaged" },
	};

	for (size_t i = 0; i < ARRAY_COUNT(cases); i++)
		scenarios_refuse(cases[i][0], NULL, cases[i][1]);
}
