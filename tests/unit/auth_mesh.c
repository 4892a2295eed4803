// SPDX-License-Identifier: GPL-2.0-only
/* Keys in whole meshes, under each protocol. */
#include "marasd/config/protocols.h"
#include "support/network.h"
#include "support/unit.h"

static const struct keyring red = { 1, { { 1 } } };
static const struct keyring blue = { 1, { { 2 } } };
static const struct keyring both = { 2, { { 1 }, { 2 } } };

static void set_keys(struct network *network, int nodes,
		     const struct keyring *keyring, int64_t pause_ms)
{
	for (int i = 0; i < nodes; i++) {
		auth_set_keys(network_node(network, i), keyring);
		network_flow(network, 0, nodes - 1, pause_ms);
	}
}

TEST(each_protocol_changes_keys_and_loses_nothing)
{
	for (size_t i = 0; protocols[i]; i++) {
		struct network *network = network_create(protocols[i]->name,
							 NULL, 5, 1);
		const struct network_totals *totals = network_totals(network);

		network_link_chain(network);
		set_keys(network, 5, &red, 0);
		network_run(network, 20000);
		network_flow(network, 0, 4, 5000);
		set_keys(network, 5, &both, 5000);
		set_keys(network, 5, &blue, 20000);
		assert_int_equal(totals->delivered, totals->sent);
		network_destroy(network);
	}
}

TEST(each_protocol_turns_keys_on_and_loses_nothing)
{
	for (size_t i = 0; protocols[i]; i++) {
		struct network *network = network_create(protocols[i]->name,
							 NULL, 5, 1);
		const struct network_totals *totals = network_totals(network);

		network_link_chain(network);
		network_run(network, 20000);
		network_flow(network, 0, 4, 5000);
		for (int step = 0; step < 10; step++) {
			struct node *node = network_node(network, 2 * step % 5);

			auth_set_optional(node, step < 5);
			auth_set_keys(node, &red);
			network_flow(network, 0, 4, 70000);
		}
		assert_int_equal(totals->delivered, totals->sent);
		for (int node = 0; node < 5; node++)
			assert_int_equal(
				network_node(network, node)
					->counters[NODE_UNAUTHENTICATED],
				0);
		network_destroy(network);
	}
}

/* A handshake for each of the pairs would take 5,310 packets. */
TEST(crowd_is_proven_with_few_packets)
{
	struct network *network = network_create("maras", NULL, 60, 1);
	struct peer *peer;

	network_link_grid(network, 8, 100);
	set_keys(network, 60, &red, 0);
	network_run(network, 10000);
	for (int node = 0; node < 60; node++) {
		struct table *peers = &network_node(network, node)->auth->peers;

		assert_int_equal(peers->count, 59);
		table_for_each(peer, peers)
			assert_int_not_equal(peer->clock_ms, 0);
	}
	assert_in_range(network_totals(network)->control_packets, 60, 3000);
	network_destroy(network);
}

TEST(each_protocol_shuts_out_another_key)
{
	for (size_t i = 0; protocols[i]; i++) {
		struct network *network = network_create(protocols[i]->name,
							 NULL, 4, 1);

		network_link_chain(network);
		set_keys(network, 3, &red, 0);
		auth_set_keys(network_node(network, 0), &blue);
		network_run(network, 20000);
		assert_int_equal(network_flow(network, 0, 1, 5000), 0);
		assert_int_equal(network_flow(network, 1, 0, 5000), 0);
		assert_int_equal(network_flow(network, 2, 3, 5000), 0);
		assert_int_equal(network_flow(network, 3, 2, 5000), 0);
		assert_int_equal(network_flow(network, 1, 2, 5000), 50);
		assert_int_not_equal(
			network_node(network, 3)->counters[NODE_KEY_NEEDED], 0);
		network_destroy(network);
	}
}
