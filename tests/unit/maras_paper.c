// SPDX-License-Identifier: GPL-2.0-only
/* maras-paper in the in-process network, section by section of its paper. */
#include <math.h>

#include "protocols/research/maras-paper/paper.h"
#include "support/network.h"
#include "support/unit.h"

#define NODES 40
/* The paper's grid: 250 m between nodes, and a range of 510 m. */
#define GRID_NODES 25
#define GRID_RANGE (510.0 / 250)
#define CORNER 24

static struct network *network;
/* Messages by kind and sender, and where each node's last feedback went. */
static unsigned int sent[PAPER_TTLS + 1][NODES];
static int feedback_to[NODES];
/* The feedback that each node sent to node 0. */
static unsigned int returned[NODES];

static void record(void *context, int from, int to,
		   const struct datagram *datagram)
{
	struct message message = network_first_message(datagram);

	assert_int_equal(to < 0, message.header.kind <= ESTIMATE_REQUEST);
	sent[message.header.kind][from]++;
	if (message.header.kind != PAPER_FEEDBACK)
		return;
	feedback_to[from] = to;
	returned[from] += to == 0;
}

void unit_tear_down(void)
{
	assert_int_equal(network_finish(&network), 0);
}

static void start(const char *options, int nodes, uint64_t seed)
{
	unit_tear_down();
	memset(sent, 0, sizeof(sent));
	network = network_create("maras-paper", options, nodes, seed);
	network_set_tap(network, record, NULL);
	network_watch_cycles(network);
}

static void start_chain(const char *options, int nodes)
{
	start(options, nodes, 1);
	network_link_chain(network);
	network_run(network, 3000);
}

static void start_grid(const char *options, uint64_t seed)
{
	start(options, GRID_NODES, seed);
	network_link_grid(network, 5, GRID_RANGE);
	network_run(network, 3000);
}

/* Node 0 reaches the last by way of any one of the others. */
static void start_fan(const char *options, int nodes, uint64_t seed)
{
	start(options, nodes, seed);
	for (int i = 1; i < nodes - 1; i++) {
		network_link(network, 0, i, 1);
		network_link(network, i, nodes - 1, 1);
	}
	network_run(network, 3000);
}

/* The entry for node 0's packets. */
static struct route_view route_at(int node, int destination)
{
	struct route_view route;

	assert_true(network_route(network, node, 0, destination, &route));
	return route;
}

static int likeliest_hop(int node, int destination)
{
	struct route_view route = route_at(node, destination);
	const struct next_hop *best = route.next_hops;

	assert_true(route.next_hop_count);
	for (size_t i = 1; i < route.next_hop_count; i++)
		if (route.next_hops[i].weight > best->weight)
			best = &route.next_hops[i];
	return network_node_number(&best->neighbour->address);
}

/* The share of the weight that all but the likeliest hop have. */
static double stray_share(int node, int destination)
{
	struct route_view route = route_at(node, destination);
	double sum = 0, most = 0;

	for (size_t i = 0; i < route.next_hop_count; i++) {
		sum += route.next_hops[i].weight;
		most = fmax(most, route.next_hops[i].weight);
	}
	return 1 - most / sum;
}

static size_t candidate_count(int node, int destination)
{
	struct paper *paper = network_node(network, node)->state;
	struct address address = network_address(destination);
	const struct dv_table *dv =
		&estimate_find(&paper->estimates, &address)->dv;
	size_t count = 0;

	for (size_t i = 0; i < dv->count; i++)
		count += dv->updates[i].is_feasible;
	return count;
}

/* Reports packets from node 0 to node 1, as the module would. */
static void arrive(unsigned int hops, unsigned int packets)
{
	struct neighbour_key previous = { network_address(0), 1 };
	struct flow_report flow = { { network_address(1), network_address(0) },
				    NULL,
				    packets,
				    .ttl = 65 - hops };

	node_advance(network_node(network, 1), network_now_ms(network));
	stack_flow(network_node(network, 1), &previous, &flow);
}

TEST(first_packet_arrives)
{
	start_grid(NULL, 1);
	network_send(network, 0, CORNER, 64);
	network_run(network, 200);
	assert_int_equal(network_totals(network)->delivered, 1);
	for (int i = 0; i < GRID_NODES; i++)
		assert_int_equal(sent[ESTIMATE_REQUEST][i], i != CORNER);
	assert_int_equal(sent[ESTIMATE_REPLY][CORNER], 1);
}

TEST(reply_sets_the_high_value)
{
	start_chain("update-interval-ms=60000", 4);
	network_send(network, 0, 3, 64);
	network_run(network, 200);
	for (int i = 0; i < 3; i++) {
		struct route_view route = route_at(i, 3);

		assert_float_equal(route.activity, 1, 0);
		assert_int_equal(route.hops, 3 - i);
		assert_int_equal(route.next_hop_count, 1);
		assert_float_equal(route.next_hops[0].weight, 1000.7071, 1e-3);
	}
}

TEST(only_the_destination_replies)
{
	start_chain(NULL, 4);
	network_flow(network, 1, 3, 5000);
	network_fail(network, 3, true);
	memset(sent, 0, sizeof(sent));
	network_flow(network, 0, 3, 1000);
	assert_int_not_equal(sent[ESTIMATE_REQUEST][2], 0);
	assert_int_equal(sent[ESTIMATE_REPLY][1] + sent[ESTIMATE_REPLY][2], 0);
}

TEST(grid_delivers_by_shortest_paths)
{
	for (int seed = 1; seed <= 3; seed++) {
		start_grid(NULL, seed);
		assert_in_range(network_flow(network, 0, CORNER, 100000), 990,
				1000);
		assert_in_range(network_totals(network)->hops, 3960, 4050);
		assert_int_equal(sent[ESTIMATE_REQUEST][0], 1);
		assert_true(route_at(0, CORNER).activity > 0.8);
	}
}

/*
 * At an update the activity is 0.9, so the high value is 730. Each of the two
 * low ones is noise that stops at 0, with a mean of 0.42. That makes 0.115%.
 * The run spans 20 sequence numbers, and each packet's feedback shows its hop.
 */
TEST(still_mesh_strays_only_by_noise)
{
	const int packets = 4000;
	double share = 0;
	int chosen;

	start_grid("feedback-packets=1", 1);
	network_flow(network, 0, CORNER, 10000);
	chosen = likeliest_hop(0, CORNER);
	memset(returned, 0, sizeof(returned));
	for (int i = 0; i < packets; i++) {
		assert_int_equal(network_flow(network, 0, CORNER, 100), 1);
		share += stray_share(0, CORNER) / packets;
	}
	assert_in_range(packets - returned[chosen], 1, 13);
	assert_float_equal(share, 0.00115, 0.0003);
}

TEST(new_sequence_number_keeps_the_candidates)
{
	size_t counts[GRID_NODES] = { 0 };

	for (enum family family = 0; family < FAMILIES; family++) {
		network_use_family(family);
		start_grid(NULL, 1 + family);
		network_flow(network, 0, CORNER, 10000);
		for (int step = 0; step < 700; step++) {
			for (int node = 0; node < CORNER; node++) {
				size_t count = candidate_count(node, CORNER);

				if (step)
					assert_int_equal(count, counts[node]);
				counts[node] = count;
			}
			network_flow(network, 0, CORNER, 100);
		}
	}
	network_use_family(FAMILY_IPV4);
}

/* Node 0 waits for its other relay's HELLO, but a reply through it must not. */
TEST(reply_waits_for_no_candidate)
{
	start(NULL, 5, 1);
	for (int relay = 1; relay <= 2; relay++) {
		network_link(network, 0, relay, 1);
		network_link(network, relay, 3, 1);
	}
	network_run(network, 3000);
	network_flow(network, 0, 3, 5000);
	network_restart(network, 4);
	network_run(network, 2000);
	network_link(network, 4, 0, 1);
	assert_int_equal(network_flow(network, 4, 3, 200), 2);
}

TEST(feedback_every_n_packets)
{
	static const unsigned int every[] = { 0, 1, 10, 50, 100 };

	for (size_t i = 0; i < sizeof(every) / sizeof(*every); i++) {
		char options[32];

		snprintf(options, sizeof(options), "feedback-packets=%u",
			 every[i]);
		start_chain(options, 4);
		assert_int_equal(network_flow(network, 0, 3, 20000), 200);
		assert_int_equal(sent[PAPER_FEEDBACK][0], 0);
		for (int node = 1; node < 4; node++)
			assert_int_equal(sent[PAPER_FEEDBACK][node],
					 every[i] ? 200 / every[i] : 0);
	}
}

TEST(feedback_counts_packets_not_reports)
{
	start_chain(NULL, 2);
	arrive(1, 35);
	assert_int_equal(sent[PAPER_FEEDBACK][1], 3);
	arrive(1, 5);
	assert_int_equal(sent[PAPER_FEEDBACK][1], 4);
	arrive(1, 1000000);
	assert_int_equal(sent[PAPER_FEEDBACK][1], 1000);
}

TEST(feedback_follows_the_last_packet)
{
	start_fan(NULL, 4, 1);
	network_flow(network, 0, 3, 5000);
	for (int i = 0; i < 2; i++) {
		int relay = likeliest_hop(0, 3);

		assert_int_equal(feedback_to[3], relay);
		assert_int_equal(feedback_to[relay], 0);
		network_link(network, 0, relay, 0);
		network_flow(network, 0, 3, 5000);
	}
}

/* Equations 3 and 4. */
TEST(activity_window)
{
	start_chain("decay=1", 2);
	arrive(4, 1);
	assert_float_equal(route_at(1, 1).activity, 1, 1e-6);
	network_run(network, 4900);
	arrive(8, 1);
	assert_float_equal(route_at(1, 1).activity, 0.95, 1e-6);
	arrive(8, 2);
	assert_float_equal(route_at(1, 1).activity, 0.8645, 1e-6);
	arrive(8, 1000);
	arrive(5, 1);
	assert_float_equal(route_at(1, 1).activity, 0.8, 1e-6);
	network_run(network, 200);
	arrive(6, 1);
	assert_float_equal(route_at(1, 1).activity, 5.0 / 6, 1e-6);
}

TEST(activity_decays_everywhere)
{
	start_chain(NULL, 3);
	network_send(network, 0, 2, 64);
	network_run(network, 10500);
	for (int node = 0; node < 3; node++)
		assert_float_equal(route_at(node, 2).activity, pow(0.9, 10),
				   1e-6);
	network_flow(network, 0, 2, 1000);
	assert_true(route_at(0, 2).activity > 0.89);
}

TEST(hops_from_any_ttl)
{
	static const uint8_t ttls[] = { 64, 128, 255, 4, 10, 63, 66, 70, 200 };

	for (size_t i = 0; i < sizeof(ttls); i++) {
		bool usual = i < 3;

		start_chain("decay=1", 5);
		for (int packet = 0; packet < 40; packet++) {
			network_send(network, 0, 4, ttls[i]);
			network_run(network, 100);
			if (packet < (usual ? 0 : 2))
				continue;
			assert_int_equal(route_at(4, 4).hops, 4);
			assert_float_equal(route_at(4, 4).activity, 1, 1e-6);
		}
		assert_int_equal(sent[PAPER_TTLS][0] == 0, usual);
	}
}

TEST(mixed_ttls_leave_activity_high)
{
	static const uint8_t ttls[] = { 64, 65, 255, 30, 62 };

	start_chain("decay=1", 5);
	for (size_t packet = 0; packet < 50; packet++) {
		network_send(network, 0, 4, ttls[packet % sizeof(ttls)]);
		network_run(network, 100);
		if (packet >= 2 * sizeof(ttls))
			assert_float_equal(route_at(4, 4).activity, 1, 1e-6);
	}
}

TEST(everything_expires)
{
	struct route_view route;

	start_chain(NULL, 4);
	network_flow(network, 0, 3, 1000);
	network_run(network, 29000);
	for (int node = 0; node < 4; node++)
		assert_true(network_route(network, node, 0, 3, &route));
	network_run(network, 2000);
	for (int node = 0; node < 4; node++)
		assert_false(network_route(network, node, 0, 3, &route));
	network_run(network, 40000);
	for (int node = 0; node < 4; node++) {
		const struct paper *paper = network_node(network, node)->state;

		assert_int_equal(paper->estimates.table.count, 0);
		assert_int_equal(paper->estimates.requests.count, 0);
	}
	assert_int_equal(network_flow(network, 0, 3, 1000), 10);
}

/* The loss lasts from the relay's last message until two HELLOs are overdue. */
TEST(failed_relay_needs_no_discovery)
{
	for (int seed = 1; seed <= 10; seed++) {
		start_fan(NULL, 5, seed);
		network_flow(network, 0, 4, 5000);
		network_fail(network, likeliest_hop(0, 4), true);
		assert_in_range(network_flow(network, 0, 4, 10000), 79, 90);
		assert_int_equal(sent[ESTIMATE_REQUEST][0], 1);
	}
}

/* Only the frame that fails is lost. The relay is a candidate again on its return. */
TEST(tx_status_ends_a_neighbour_at_once)
{
	for (int seed = 1; seed <= 10; seed++) {
		int relay;

		start_fan("frame-reports=yes", 5, seed);
		network_flow(network, 0, 4, 5000);
		relay = likeliest_hop(0, 4);
		network_fail(network, relay, true);
		assert_int_equal(network_flow(network, 0, 4, 10000), 99);
		assert_int_equal(route_at(0, 4).next_hop_count, 2);
		network_fail(network, relay, false);
		network_flow(network, 0, 4, 3000);
		assert_int_equal(route_at(0, 4).next_hop_count, 3);
		assert_int_equal(sent[ESTIMATE_REQUEST][0], 1);
	}
}

TEST(hello_loss_sets_when_a_neighbour_ends)
{
	start_fan("hello-loss=4", 5, 1);
	network_flow(network, 0, 4, 5000);
	network_fail(network, likeliest_hop(0, 4), true);
	network_flow(network, 0, 4, 2900);
	assert_int_equal(route_at(0, 4).next_hop_count, 3);
	network_flow(network, 0, 4, 1200);
	assert_int_equal(route_at(0, 4).next_hop_count, 2);
}

/* The relay misses no HELLO, so only the lack of feedback shows the fault. */
TEST(low_activity_lets_noise_spread_the_packets)
{
	double widest = 0;
	int relay;

	start_fan(NULL, 5, 1);
	network_flow(network, 0, 4, 5000);
	relay = likeliest_hop(0, 4);
	network_drop_forwarded(network, relay, 1);
	for (int second = 0; second < 60; second++) {
		network_flow(network, 0, 4, 1000);
		widest = fmax(widest, stray_share(0, 4));
	}
	assert_true(widest > 0.05);
	network_drop_forwarded(network, relay, 0);
	network_flow(network, 0, 4, 5000);
	assert_true(route_at(0, 4).activity > 0.8);
	assert_true(stray_share(0, 4) < 0.01);
}

TEST(relay_without_an_entry_starts_a_random_walk)
{
	struct route_key key = { network_address(4), network_address(NODES) };
	struct route_view route;

	start_fan(NULL, 5, 1);
	network_flow(network, 0, 4, 3000);
	stack_no_route(network_node(network, 0), &key);
	assert_true(network_route(network, 0, NODES, 4, &route));
	assert_float_equal(route.activity, 0, 0);
	assert_int_equal(route.next_hop_count, 3);
	for (int i = 0; i < 3; i++)
		assert_float_equal(route.next_hops[i].weight, 0.5, 0);
	/* The other source's entry for that destination is as it was. */
	assert_true(stray_share(0, 4) < 0.01);
}

TEST(relay_does_not_repair)
{
	start(NULL, 6, 1);
	network_link_chain(network);
	network_link(network, 2, 5, 1);
	network_run(network, 3000);
	network_flow(network, 0, 5, 3000);
	network_link(network, 2, 5, 0);
	network_flow(network, 0, 5, 7000);
	assert_int_equal(network_flow(network, 0, 5, 2000), 20);
	assert_int_equal(route_at(5, 5).hops, 5);
	for (int node = 0; node < 5; node++)
		assert_int_equal(network_node(network, node)
					 ->counters[NODE_ROUTE_DISCOVERIES],
				 node ? 0 : 2);
}

TEST(absent_host)
{
	start_grid(NULL, 1);
	network_send(network, 0, GRID_NODES, 64);
	network_run(network, 60000);
	assert_int_equal(network_totals(network)->rejected, 1);
	assert_int_equal(sent[ESTIMATE_REQUEST][0], 5);
}

TEST(restarts)
{
	for (int i = 0; i < 8; i++) {
		start_chain(NULL, 4);
		network_flow(network, 0, 3, 5000);
		if (i >= 4)
			network_remove_clock(network, i % 4);
		network_restart(network, i % 4);
		network_flow(network, 0, 3, 6000);
		assert_int_equal(network_flow(network, 0, 3, 70000), 700);
	}
}

static void advertise_to_first(int from, uint32_t seqno, uint32_t cost)
{
	struct message_row row = { network_address(NODES - 1),
				   { seqno, cost } };
	struct message_writer writer;

	message_begin(&writer, PAPER_MESSAGE_TYPE, 4,
		      &(struct message_header){ .kind = ESTIMATE_HELLO });
	message_add_rows(&writer, &update_layout, &row, 1);
	assert_true(message_end(&writer));
	network_inject(network, from, 0, writer.bytes, writer.length);
}

/* Node 1's update is evicted. The network aborts if a route outlasts its hop. */
TEST(more_neighbours_than_updates)
{
	struct route_key key = { network_address(NODES - 1),
				 network_address(NODES - 2) };
	struct route_view route;

	start("update-interval-ms=60000", NODES, 1);
	network_run(network, 3000);
	for (int node = 1; node <= DV_MAX_UPDATES; node++)
		advertise_to_first(node, 1, 1);
	stack_no_route(network_node(network, 0), &key);
	for (int second = 0; second < 4; second++) {
		for (int node = 2; node <= DV_MAX_UPDATES; node++)
			advertise_to_first(node, 1, 1);
		advertise_to_first(DV_MAX_UPDATES + 1, 2, 5);
		network_run(network, 1000);
	}
	assert_true(network_route(network, 0, NODES - 2, NODES - 1, &route));
	assert_int_equal(route.next_hop_count, ROUTE_MAX_HOPS);
}

static void fail_or_restart_a_node(struct prng *prng)
{
	int node = (int)prng_below(prng, GRID_NODES);

	if (prng_below(prng, 4))
		network_fail(network, node, !prng_below(prng, 3));
	else
		network_restart(network, node);
}

/* Cycles are counted by stop(). */
TEST(no_cycle_whatever_happens)
{
	struct network_impairment impairment = { 0.2, 0.1, 0.2, 80 };
	struct prng prng;

	for (int seed = 1; seed <= 4; seed++) {
		prng_seed(&prng, seed, 0);
		start(NULL, GRID_NODES, seed);
		network_link_grid(network, 5, seed % 2 ? 1.5 : GRID_RANGE);
		network_impair_control(network, &impairment);
		for (int step = 0; step < 200; step++) {
			fail_or_restart_a_node(&prng);
			network_flow(network, 0, CORNER, 300);
			network_flow(network, 20, 4, 300);
		}
		network_impair_control(network,
				       &(struct network_impairment){ 0 });
		for (int node = 0; node < GRID_NODES; node++)
			network_fail(network, node, false);
		network_flow(network, 0, CORNER, 10000);
		assert_in_range(network_flow(network, 0, CORNER, 10000), 99,
				100);
	}
}
