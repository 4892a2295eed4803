// SPDX-License-Identifier: GPL-2.0-only
/*
 * Through lost, late and repeated messages, restarts, splits and merges, the
 * next hops never form a cycle, and routes return once the network is still.
 */
#include <stdlib.h>

#include "support/network.h"
#include "support/unit.h"

#define NODES 12
#define DESTINATIONS 2
#define STEPS 400

struct storm {
	struct network *network;
	struct prng prng;
	double qualities[NODES][NODES];
};

static int storm_pick(struct storm *storm, int bound)
{
	return (int)prng_below(&storm->prng, bound);
}

/* Links work only between nodes on one side of the split. */
static void storm_split(struct storm *storm, uint32_t sides)
{
	for (int a = 0; a < NODES; a++)
		for (int b = 0; b < NODES; b++)
			network_link_one_way(storm->network, a, b,
					     (sides >> a ^ sides >> b) & 1 ?
						     0 :
						     storm->qualities[a][b]);
}

/* A ring, so that it is connected, and chords. */
static void storm_rewire(struct storm *storm, bool lossy)
{
	memset(storm->qualities, 0, sizeof(storm->qualities));
	for (int i = 0; i < 2 * NODES; i++) {
		int a = i % NODES;
		int b = i < NODES ? (a + 1) % NODES : storm_pick(storm, NODES);

		if (a == b)
			continue;
		storm->qualities[a][b] =
			lossy ? prng_uniform(&storm->prng) + 0.3 : 1;
		storm->qualities[b][a] =
			lossy ? prng_uniform(&storm->prng) + 0.3 : 1;
	}
	storm_split(storm, 0);
}

static void storm_step(struct storm *storm)
{
	int node = storm_pick(storm, NODES);

	switch (storm_pick(storm, 24)) {
	case 0:
		network_restart_daemon(storm->network, node);
		break;
	case 1:
		network_restart(storm->network, node);
		break;
	case 2:
		storm_split(storm, prng_next(&storm->prng));
		break;
	case 3:
	case 4:
		storm_split(storm, 0);
		break;
	case 5:
		network_fail(storm->network, node, true);
		break;
	case 6:
		storm_rewire(storm, true);
		break;
	case 7:
		/* Long enough, at times, for feasibility distances to expire. */
		if (!storm_pick(storm, 4))
			network_run(storm->network, storm_pick(storm, 70000));
		break;
	default:
		network_fail(storm->network, node, false);
	}
	for (int from = DESTINATIONS; from < NODES; from++)
		network_send(storm->network, from,
			     storm_pick(storm, DESTINATIONS), 64);
	network_run(storm->network, storm_pick(storm, 400));
}

/* Peels off the nodes whose next hops are all peeled; a cycle never peels. */
static bool next_hops_have_cycle(struct network *network, int destination)
{
	uint32_t next[NODES] = { 0 }, left = (1 << NODES) - 1;
	struct route_view route;

	for (int node = 0; node < NODES; node++)
		if (network_route(network, node, NODES - 1, destination,
				  &route))
			for (size_t i = 0; i < route.next_hop_count; i++)
				next[node] |=
					1U << network_node_number(
						&route.next_hops[i]
							 .neighbour->address);
	for (int pass = 0; pass < NODES; pass++)
		for (int node = 0; node < NODES; node++)
			if (!(next[node] & left))
				left &= ~(1U << node);
	return left;
}

static void assert_routes_return(struct storm *storm)
{
	struct network *network = storm->network;

	network_impair_control(network, &(struct network_impairment){ 0 });
	storm_rewire(storm, false);
	for (int node = 0; node < NODES; node++)
		network_fail(network, node, false);
	network_run(network, 6000);
	for (int from = DESTINATIONS; from < NODES; from++) {
		network_flow(network, from, from % DESTINATIONS, 5000);
		assert_true(network_flow(network, from, from % DESTINATIONS,
					 1000) >= 9);
	}
}

/* Gives links many rates, and makes relays slow or has them drop packets. */
static void storm_load(struct storm *storm)
{
	int a = storm_pick(storm, NODES), b = (a + 1) % NODES;
	bool is_troubled = !storm_pick(storm, 4);

	network_link(storm->network, a, b, storm->qualities[a][b]);
	network_set_rate(storm->network, a, b, 1000U << storm_pick(storm, 7),
			 0);
	network_crowd(storm->network, a, is_troubled, 80 * is_troubled);
	network_drop_forwarded(storm->network, b, !storm_pick(storm, 8));
}

static void storm_unload(struct storm *storm)
{
	for (int node = 0; node < NODES; node++) {
		network_crowd(storm->network, node, 0, 0);
		network_drop_forwarded(storm->network, node, 0);
	}
}

/* With @others, every third node has those options, and the mesh is loaded. */
static void run_storm(const char *protocol, const char *options,
		      const char *others, uint64_t seed)
{
	/* Lateness adds up along a path, and the protocol allows for a second. */
	const struct network_impairment impairment = { 0.2, 0.1, 0.15, 300 };
	struct storm storm = { 0 };

	storm.network = network_create(protocol, options, NODES, seed);
	prng_seed(&storm.prng, seed, 1);
	network_impair_control(storm.network, &impairment);
	network_watch_cycles(storm.network);
	storm_rewire(&storm, true);
	if (others)
		network_use_radios(storm.network);
	for (int node = (int)(seed % 3); others && node < NODES; node += 3)
		network_configure(storm.network, node, others);
	for (int step = 0; step < STEPS; step++) {
		if (others)
			storm_load(&storm);
		storm_step(&storm);
		for (int destination = 0; destination < DESTINATIONS;
		     destination++)
			if (network_cycles(storm.network) ||
			    next_hops_have_cycle(storm.network, destination))
				fail_msg("a cycle: seed %d, step %d", (int)seed,
					 step);
	}
	storm_unload(&storm);
	assert_routes_return(&storm);
	assert_int_equal(network_cycles(storm.network), 0);
	network_destroy(storm.network);
}

/* MARAS_SEEDS=1000 makes a longer search of it. */
static void run_storms(const char *protocol, const char *options,
		       const char *others)
{
	const char *text = getenv("MARAS_SEEDS");
	unsigned long seeds = text ? strtoul(text, NULL, 10) : 5;

	for (unsigned long seed = 0; seed < seeds; seed++)
		run_storm(protocol, options, others, seed);
}

TEST(maras_never_loops)
{
	run_storms("maras", NULL, NULL);
}

TEST(maras_never_loops_without_tx_status)
{
	run_storms("maras", "frame-reports=no", NULL);
}

/* Like release 0.1.0, the others count transmissions and give no feedback. */
TEST(maras_never_loops_under_load_among_other_metrics)
{
	run_storms("maras", NULL, "airtime=no feedback=no");
}

TEST(paper_never_loops)
{
	run_storms("maras-paper", NULL, NULL);
}

TEST(paper_never_loops_with_tx_status)
{
	run_storms("maras-paper", "frame-reports=yes", NULL);
}

TEST(aodv_never_loops)
{
	run_storms("aodv", NULL, NULL);
}
