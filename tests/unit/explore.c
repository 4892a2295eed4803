// SPDX-License-Identifier: GPL-2.0-only
/* explore and its baselines: the equations, then the in-process network. */
#include <math.h>

#include "protocols/research/explore/equations.h"
#include "protocols/research/explore/selector.h"
#include "support/network.h"
#include "support/unit.h"

#define SETTLE_MS 10000
#define PERIOD_MS 1000
#define DAY_MS 86400000LL

/* The diamond: SOURCE reaches SINK by SHORT, or by LONG and BEYOND. */
enum {
	SOURCE,
	SHORT,
	LONG,
	BEYOND,
	SINK,
	DIAMOND
};

static const char *const protocols[] = { "explore", "minhop", "greedy" };
static struct network *network;

/*
 * The paper's constants, with a step so long that Euler's method would diverge.
 */
static const struct explore_constants paper = { 10,  3, 5,   3,	  15,
						0.1, 5, 0.4, 0.2, 1 };

void unit_tear_down(void)
{
	network_use_family(FAMILY_IPV4);
	assert_int_equal(network_finish(&network), 0);
}

static void start(const char *protocol, const char *options, int nodes,
		  uint64_t seed)
{
	network_finish(&network);
	network = network_create(protocol, options, nodes, seed);
}

static void start_diamond(const char *protocol, const char *options,
			  uint64_t seed)
{
	start(protocol, options, DIAMOND, seed);
	network_link(network, SOURCE, SHORT, 1);
	network_link(network, SHORT, SINK, 1);
	network_link(network, SOURCE, LONG, 1);
	network_link(network, LONG, BEYOND, 1);
	network_link(network, BEYOND, SINK, 1);
	network_run(network, SETTLE_MS);
}

static struct route_view route_of(int node, int destination)
{
	struct route_view route;

	assert_true(network_route(network, node, node, destination, &route));
	return route;
}

static int next_hop(int node, int destination)
{
	return network_node_number(
		&route_of(node, destination).next_hops[0].neighbour->address);
}

/* Counts the periods, out of so many, after which the source uses that hop. */
static int periods_via(int hop, int periods)
{
	int count = 0;

	while (periods--) {
		network_flow(network, SOURCE, SINK, PERIOD_MS);
		count += next_hop(SOURCE, SINK) == hop;
	}
	return count;
}

TEST(noise_grows_along_the_logistic_curve)
{
	struct explore_state entry = { .noise = 0.1 };

	explore_grow_noise(&paper, &entry);
	assert_float_equal(entry.noise, 15 / (1 + 149 * exp(-3)), 1e-6);
	for (int i = 0; i < 10; i++)
		explore_grow_noise(&paper, &entry);
	assert_float_equal(entry.noise, 15, 1e-6);
}

TEST(a_change_of_next_hop_resets_the_noise)
{
	for (size_t present = 0; present < 2; present++) {
		double values[] = { 1, 10 }, memories[] = { 1, 10 };
		struct explore_state entry = { .noise = 0.5 };
		struct prng prng = { 1 };

		assert_int_equal(explore_update(&paper, &entry, 10, values,
						memories, 2, present, &prng),
				 1);
		assert_float_equal(entry.noise,
				   present ? 15 / (1 + 29 * exp(-3)) : 0.1,
				   1e-5);
	}
}

TEST(activity_compares_a_delay_with_the_usual_one)
{
	struct explore_state entry = { 0 };
	double usual = 40 - 30 * exp(-5);

	explore_update_activity(&paper, &entry, 10);
	assert_float_equal(entry.activity, 1, 1e-6);
	explore_update_activity(&paper, &entry, 40);
	assert_float_equal(entry.usual_delay, usual, 1e-4);
	assert_float_equal(entry.activity, pow(usual / 40, 3), 1e-6);
	explore_update_activity(&paper, &entry, 5);
	assert_float_equal(entry.activity, 1, 1e-6);
	usual = entry.usual_delay;
	explore_update_activity(&paper, &entry, INFINITY);
	assert_float_equal(entry.activity, 0.5, 1e-6);
	assert_float_equal(entry.usual_delay, usual, 1e-6);
}

TEST(memory_pulls_only_at_low_activity)
{
	struct prng prng = { 1 };

	for (int activity = 0; activity <= 1; activity++) {
		struct explore_state entry = { .activity = activity };
		double values[] = { 1, 10 }, memories[] = { 10, 1 };

		assert_int_equal(explore_update_values(&paper, &entry, values,
						       memories, 2, &prng),
				 activity);
		if (!activity)
			assert_float_equal(values[0], 10 - 9 * exp(-5), 1e-5);
		assert_float_equal(memories[0],
				   values[0] + (10 - values[0]) * exp(-2.5),
				   1e-5);
	}
}

TEST(without_noise_values_reach_the_fixed_point)
{
	double values[] = { 1, 2, 1 }, memories[] = { 1, 2, 1 };
	struct explore_state entry = { .activity = 1 };
	struct prng prng = { 1 };

	for (int i = 0; i < 100; i++)
		explore_update_values(&paper, &entry, values, memories, 3,
				      &prng);
	assert_float_equal(values[1], 10.707107, 1e-5);
	assert_float_equal(values[0], 0.092595, 1e-5);
}

static double probe(struct one_way *base, int64_t now_ms, int64_t lead_ms,
		    int out_ms, int back_ms)
{
	return one_way_delay_ms(base, now_ms, now_ms + out_ms + lead_ms,
				now_ms + out_ms + back_ms);
}

TEST(delay_is_one_way_whatever_the_other_clock_says)
{
	const int64_t leads_ms[] = { 0, -777, 400 * DAY_MS, UINT32_MAX - 1200 };

	for (size_t i = 0; i < sizeof(leads_ms) / sizeof(*leads_ms); i++) {
		struct one_way base = { 0 };

		assert_float_equal(probe(&base, 1000, leads_ms[i], 5, 5), 5, 0);
		assert_float_equal(probe(&base, 2000, leads_ms[i], 305, 5), 305,
				   0);
		assert_float_equal(probe(&base, 3000, leads_ms[i], 5, 305), 5,
				   0);
		/* The other node has restarted. */
		assert_float_equal(
			probe(&base, 4000, leads_ms[i] - DAY_MS, 8, 8), 8, 0);
	}
}

TEST(drift_does_not_add_up)
{
	for (int ppm = -100; ppm <= 100; ppm += 200) {
		struct one_way base = { 0 };

		for (int64_t ms = 10000; ms < DAY_MS; ms += 1000) {
			int out_ms = ms / 1000 % 10 ? 50 : 10;

			assert_float_equal(probe(&base, ms, ms * ppm / 1000000,
						 out_ms, 10),
					   out_ms, 2);
		}
	}
}

TEST(each_delivers_on_a_static_grid)
{
	for (size_t i = 0; i < 2 * sizeof(protocols) / sizeof(*protocols);
	     i++) {
		network_use_family(i % 2 ? FAMILY_IPV6 : FAMILY_IPV4);
		start(protocols[i / 2], NULL, 25, i);
		network_link_grid(network, 5, 510.0 / 250);
		network_run(network, SETTLE_MS);
		assert_in_range(network_flow(network, 0, 24, 60000), 594, 600);
	}
}

TEST(each_recovers_from_a_failed_relay)
{
	for (size_t i = 0; i < sizeof(protocols) / sizeof(*protocols); i++) {
		start_diamond(protocols[i], NULL, 1);
		network_flow(network, SOURCE, SINK, 2000);
		assert_int_equal(next_hop(SOURCE, SINK), SHORT);
		network_fail(network, SHORT, true);
		network_flow(network, SOURCE, SINK, 4000);
		assert_int_equal(network_flow(network, SOURCE, SINK, 5000), 50);
	}
}

TEST(only_minhop_stays_on_a_congested_path)
{
	int away[3] = { 0 };

	for (size_t i = 0; i < sizeof(protocols) / sizeof(*protocols); i++) {
		for (uint64_t seed = 1; seed <= 5; seed++) {
			start_diamond(protocols[i], NULL, seed);
			network_shift_clock(network, SINK, 400 * DAY_MS);
			network_run(network, SETTLE_MS);
			periods_via(LONG, 5);
			network_delay(network, SHORT, SINK, 200);
			periods_via(LONG, 50);
			away[i] += periods_via(LONG, 100);
		}
	}
	print_message("# explore was away for %d of 500 periods\n", away[0]);
	assert_in_range(away[0], 350, 499);
	assert_int_equal(away[1], 0);
	assert_int_equal(away[2], 500);
}

TEST(a_queue_on_the_way_back_is_no_reason_to_leave)
{
	start_diamond("greedy", "control-period-ms=1000", 1);
	periods_via(SHORT, 5);
	network_delay(network, SHORT, SOURCE, 200);
	network_delay(network, LONG, SOURCE, 200);
	assert_int_equal(periods_via(SHORT, 20), 20);
	network_delay(network, SHORT, SINK, 20);
	assert_in_range(periods_via(LONG, 20), 17, 20);
}

TEST(memory_brings_it_back_from_a_worse_path)
{
	const char *const options[] = { NULL, "memory=0" };
	int off_path[2] = { 0 };

	for (int i = 0; i < 2; i++) {
		for (uint64_t seed = 1; seed <= 5; seed++) {
			start_diamond("explore", options[i], seed);
			network_delay(network, LONG, BEYOND, 200);
			off_path[i] += periods_via(LONG, 300);
		}
	}
	print_message(
		"# on the worse path for %d of 1500 periods, and %d with no memory\n",
		off_path[0], off_path[1]);
	assert_in_range(off_path[0], 10, 375);
	assert_in_range(off_path[1], 2 * off_path[0], 1500);
}

TEST(lost_feedback_halves_the_activity)
{
	start_diamond("explore", "noise=0.1 hello-loss=20", 1);
	periods_via(SHORT, 5);
	assert_float_equal(route_of(SOURCE, SINK).activity, 1, 1e-6);
	network_link_one_way(network, SHORT, SINK, 0);
	while (route_of(SOURCE, SINK).activity == 1)
		network_flow(network, SOURCE, SINK, 100);
	for (int halvings = 1; halvings < 5; halvings++) {
		assert_float_equal(route_of(SOURCE, SINK).activity,
				   pow(0.5, halvings), 1e-6);
		periods_via(SHORT, 1);
	}
}

TEST(an_upstream_neighbour_is_never_tried)
{
	for (int family = 0; family < FAMILIES; family++) {
		network_use_family(family);
		start("explore", NULL, 4, 1);
		network_link_chain(network);
		network_run(network, SETTLE_MS);
		for (int period = 0; period < 200; period++) {
			assert_int_equal(network_flow(network, 1, 3, PERIOD_MS),
					 10);
			assert_int_equal(route_of(1, 3).next_hop_count, 1);
		}
	}
}

/* Nodes 0 to 2 hear each other, and reach node 4 through node 3. */
TEST(a_packet_leaves_a_loop_of_three)
{
	int loops = 0;

	start("explore", NULL, 5, 1);
	for (int a = 0; a < 4; a++)
		for (int b = 0; b < a; b++)
			network_link(network, a, b, 1);
	network_link(network, 3, 4, 1);
	network_run(network, SETTLE_MS);
	for (int period = 0; period < 2000 && loops < 5; period++) {
		int at = 0, hops = 0;

		for (int source = 0; source < 3; source++)
			network_flow(network, source, 4, PERIOD_MS / 3);
		do
			at = next_hop(at, 4);
		while (++hops < 3 && at && at != 3);
		if (at || hops < 3)
			continue;
		loops++;
		assert_int_equal(network_flow(network, 0, 4, 100), 1);
	}
	assert_int_equal(loops, 5);
}

TEST(a_neighbour_is_sent_to_directly)
{
	start_diamond("explore", NULL, 1);
	network_link(network, SOURCE, SINK, 1);
	network_delay(network, SOURCE, SINK, 200);
	network_run(network, SETTLE_MS);
	assert_int_equal(periods_via(SINK, 100), 100);
}

TEST(an_unused_entry_stops_probing_and_expires)
{
	const struct selector *selector;
	uint16_t probe_id;

	start_diamond("explore", NULL, 1);
	selector = network_node(network, SOURCE)->state;
	periods_via(SHORT, 5);
	network_run(network, 3LL * PERIOD_MS);
	probe_id = selector->probe_id;
	assert_in_range(probe_id, 5, 7);
	assert_int_equal(selector->entries.count, 1);
	network_run(network, 30000);
	assert_int_equal(selector->probe_id, probe_id);
	assert_int_equal(selector->entries.count, 0);
}
