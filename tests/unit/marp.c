// SPDX-License-Identifier: GPL-2.0-only
/* The built-in agents route as the thesis describes. */
#include "support/hex.h"
#include "support/marp_mesh.h"
#include "support/unit.h"

#define DIAMOND "01 12 23 04 45 56 63"

static const char *const variants[] = { "improvement=0", "improvement=1",
					"improvement=2" };

void unit_tear_down(void)
{
	assert_int_equal(marp_mesh_stop(), 0);
}

TEST(each_variant_survives_a_failed_relay)
{
	for (size_t i = 0; i < 3; i++) {
		struct network *network = marp_mesh_start(variants[i], DIAMOND);

		assert_int_equal(network_flow(network, 0, 3, 40000), 400);
		assert_true(network_uses_paths(network, 0, 3, "0123 04563"));
		network_fail(network, 2, true);
		assert_in_range(network_flow(network, 0, 3, 2000), 17, 20);
		assert_true(network_uses_paths(network, 0, 3, "04563"));
		assert_int_equal(marp_mesh_count(MARP_AGENTS_STOPPED), 0);
	}
}

/* Node 4 is on no path, and only improvement II sends it an RMAgent. */
TEST(each_variant_makes_its_own_migrations)
{
	const unsigned int discoveries[] = { 7, 4, 4 }, probes[] = { 6, 3, 3 },
			   maintainers[] = { 3, 3, 4 };

	for (size_t i = 0; i < 3; i++) {
		struct network *network = marp_mesh_start(variants[i],
							  "01 12 23 14");

		assert_int_equal(network_flow(network, 0, 3, 1000), 10);
		assert_int_equal(marp_mesh_migrations("discovery"),
				 discoveries[i]);
		assert_int_equal(marp_mesh_migrations("probe"), probes[i]);
		assert_int_equal(marp_mesh_migrations("maintenance"),
				 maintainers[i]);
		assert_true(marp_mesh_has(2, "maintenance"));
		assert_int_equal(marp_mesh_has(4, "maintenance"), i == 2);
	}
}

/* The RMAgent that node 0 sends to node 1 is under way for 80 ms. */
static struct network *start_slow_migration(const char *options)
{
	struct network *network = marp_mesh_start(options, "01 12");

	network_delay(network, 0, 1, 80);
	network_send(network, 0, 2, 64);
	network_run(network, 140);
	return network;
}

TEST(a_discovery_waits_for_its_rmagent)
{
	struct network *network = start_slow_migration(NULL);

	assert_int_equal(marp_mesh_migrations("maintenance"), 1);
	assert_int_equal(marp_mesh_migrations("discovery"), 1);
	network_run(network, 38);
	assert_int_equal(marp_mesh_migrations("discovery"), 2);
}

TEST(a_discovery_ends_if_its_rmagent_cannot_come)
{
	struct network *network = marp_mesh_start(NULL, "01 12");

	network_link_one_way(network, 1, 0, 0);
	network_send(network, 0, 2, 64);
	network_run(network, 400);
	assert_int_equal(marp_mesh_role(1, "discovery")->runs, 2);
	assert_int_equal(marp_mesh_migrations("discovery"), 1);
	assert_int_equal(marp_mesh_node(1)->residents.count, 0);
}

/* Node 1 has no RMAgent to give, although its link works. */
TEST(the_variants_route_together)
{
	struct network *network = marp_mesh_start(NULL, "01 12 23");

	network_configure(network, 1, "improvement=1");
	assert_int_equal(network_flow(network, 0, 3, 400), 4);
}

/* Figures 4.19 and 4.20: nodes 1 and 2 each send one to node 3. */
TEST(a_node_keeps_one_of_two_rmagents)
{
	struct network *network = marp_mesh_start(NULL, "01 02 13 23");

	network_delay(network, 1, 3, 30);
	network_delay(network, 2, 3, 30);
	assert_int_equal(network_flow(network, 0, 3, 1000), 10);
	assert_int_equal(marp_mesh_migrations("maintenance"), 4);
	assert_int_equal(marp_mesh_node(3)->residents.count, 1);
	assert_true(network_uses_paths(network, 0, 3, "013 023"));
}

TEST(kept_rmagents_serve_a_later_discovery)
{
	for (int keeps = 0; keeps < 2; keeps++) {
		struct network *network = marp_mesh_start(
			keeps ? "keep-maintenance=yes" : NULL, "01 12 23 14");

		network_flow(network, 0, 3, 1000);
		network_run(network, 100000);
		assert_int_equal(network_flow(network, 4, 3, 1000), 10);
		assert_int_equal(marp_mesh_migrations("maintenance"),
				 keeps ? 4 : 8);
	}
}

TEST(the_first_path_is_used_at_once_and_later_ones_join_it)
{
	struct network *network = marp_mesh_start(NULL, DIAMOND);
	unsigned long hops;

	network_delay(network, 6, 5, 40);
	network_delay(network, 5, 4, 40);
	assert_int_equal(network_flow(network, 0, 3, 100), 1);
	assert_true(network_uses_paths(network, 0, 3, "0123"));
	network_run(network, 400);
	hops = network_totals(network)->hops;
	assert_int_equal(network_flow(network, 0, 3, 20000), 200);
	/* Half take three hops, and half four. */
	assert_in_range(network_totals(network)->hops - hops, 670, 730);
}

TEST(the_loss_of_the_last_path_starts_a_discovery)
{
	struct network *network = marp_mesh_start(NULL, DIAMOND);

	network_flow(network, 0, 3, 5000);
	network_link(network, 2, 3, 0);
	network_flow(network, 0, 3, 3000);
	assert_string_equal(network_paths(network, 1, 0, 3), "");
	assert_int_equal(marp_mesh_count(NODE_ROUTE_DISCOVERIES), 1);
	network_link(network, 2, 3, 1);
	network_link(network, 6, 3, 0);
	network_flow(network, 0, 3, 3000);
	assert_true(network_uses_paths(network, 0, 3, "0123"));
	assert_int_equal(marp_mesh_count(NODE_ROUTE_DISCOVERIES), 2);
}

/* The packet dies two hops from its source, where salvage has no other path. */
TEST(a_host_agent_resends_what_a_broken_path_lost)
{
	for (int resends = 0; resends < 2; resends++) {
		struct network *network =
			marp_mesh_start(resends ? "resend=yes" : NULL, DIAMOND);
		const struct network_totals *totals = network_totals(network);

		network_flow(network, 0, 3, 2000);
		network_link(network, 2, 3, 0);
		network_flow(network, 0, 3, 3000);
		assert_true(network_uses_paths(network, 0, 3, "04563"));
		assert_int_equal(totals->delivered == totals->sent, resends);
		/* The first hop was failed only for a moment. */
		assert_int_equal(network_flow(network, 0, 1, 500), 5);
	}
}

TEST(a_transfer_ends_with_an_over_message)
{
	struct network *network = marp_mesh_start("over=yes", "01 12 23");
	const uint64_t *finished =
		&network_node(network, 3)->counters[MARP_TRANSFERS_FINISHED];

	for (unsigned int transfer = 0; transfer < 2; transfer++) {
		assert_int_equal(network_flow(network, 0, 3, 40000), 400);
		assert_int_equal(*finished, transfer);
		network_run(network, 2000);
		assert_int_equal(*finished, transfer + 1);
		assert_string_equal(network_paths(network, 0, 0, 3), "");
	}
	assert_int_equal(marp_mesh_count(MARP_TRANSFERS_FINISHED), 2);
}

TEST(a_discovery_follows_a_fresh_path)
{
	for (int is_fresh = 0; is_fresh < 2; is_fresh++) {
		struct network *network = marp_mesh_start(NULL,
							  "01 12 23 14 25");
		unsigned int before;

		network_flow(network, 1, 3, is_fresh ? 1000 : 4000);
		before = marp_mesh_migrations("discovery");
		assert_int_equal(network_flow(network, 0, 3, 1000), 10);
		/* Nodes 4 and 5 are spared the flood. */
		assert_int_equal(marp_mesh_migrations("discovery") - before,
				 is_fresh ? 3 : 5);
	}
}

TEST(clones_do_not_go_round_a_ring)
{
	struct network *network = marp_mesh_start(NULL, "01 12 23 30");

	network_send(network, 0, 4, 64);
	network_run(network, 400);
	assert_int_equal(marp_mesh_migrations("discovery"), 4);
}

/* On a slow link, it could be taken for the work of a node with this address. */
TEST(a_clone_that_comes_back_late_is_still_known)
{
	struct network *network = marp_mesh_start("attempts=1", "01");

	network_delay(network, 1, 0, 12000);
	network_send(network, 0, 2, 64);
	network_run(network, 14000);
	assert_int_equal(marp_mesh_role(0, "discovery")->runs, 2);
	assert_int_equal(marp_mesh_count(MARP_AGENTS_STOPPED), 0);
}

TEST(a_fresh_path_saves_a_discovery)
{
	struct network *network = marp_mesh_start(NULL, "01 12 23");

	network_flow(network, 0, 3, 1000);
	assert_int_equal(network_flow(network, 3, 0, 1000), 10);
	assert_int_equal(marp_mesh_migrations("discovery"), 3);
}

TEST(a_host_agent_gives_up_after_five_attempts)
{
	struct network *network = marp_mesh_start("hold-ms=60000", "01");

	network_send(network, 0, 2, 64);
	network_run(network, 7400);
	assert_int_equal(network_totals(network)->rejected, 0);
	network_run(network, 30000);
	assert_int_equal(network_totals(network)->rejected, 1);
	assert_int_equal(marp_mesh_migrations("discovery"), 2 * 5);
	assert_int_equal(marp_mesh_node(0)->residents.count, 0);
	assert_int_equal(marp_mesh_node(1)->marks.count, 0);
}

TEST(the_longest_path_fits_an_agent)
{
	for (size_t i = 0; i < 3; i++) {
		struct network *network;

		network_use_family(FAMILY_IPV6);
		network = network_create("marp", variants[i], PATH_MAX_NODES,
					 1);
		network_link_chain(network);
		assert_int_equal(
			network_flow(network, 0, PATH_MAX_NODES - 1, 3000), 30);
		network_destroy(network);
		network_use_family(FAMILY_IPV4);
	}
}

/* Later releases must also read this probe, which node 2 sends back to node 1. */
TEST(an_agent_keeps_its_bytes)
{
	struct network *network = marp_mesh_start(NULL, "01 12");
	struct span packet = hex_read(
		"00 e9 03 0060 005a 80 10 01 20 88 10 05 70726f6265"
		"8b 10 01 07 8c 10 02 7530 8d 10 42 84 85"
		"06 736f75726365 04 c6120001 0a 67656e65726174696f6e 82 ac02"
		"08 686f6d6577617264 81"
		"04 70617468 84 04 c6120001 04 c6120002 04 c6120003 85 85 01 78 83 00 85");

	network_inject(network, 2, 1, packet.bytes, packet.length);
	network_run(network, 200);
	assert_int_equal(marp_mesh_count(NODE_MALFORMED), 0);
	assert_string_equal(network_paths(network, 1, 0, 2), "012");
}
