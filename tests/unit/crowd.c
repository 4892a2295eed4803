// SPDX-License-Identifier: GPL-2.0-only
/* What every protocol must do among many nodes, real and forged. */
#include "marasd/config/protocols.h"
#include "support/network.h"
#include "support/unit.h"

#define CROWD 20
#define SETTLE_MS 20000

static struct network *network;
/* When each node first broadcast, since this was last zeroed. */
static int64_t first_ms[CROWD];
static uint8_t sample[AUTHENTICATED_MAX_LENGTH];
static size_t sample_length;

static void record(void *context, int from, int to,
		   const struct datagram *datagram)
{
	if (to >= 0 || datagram->is_service)
		return;
	if (!first_ms[from])
		first_ms[from] = network_now_ms(network);
	if (from == 0 && !sample_length) {
		memcpy(sample, datagram->bytes, datagram->length);
		sample_length = datagram->length;
	}
}

static void start(const struct protocol_ops *protocol, int nodes)
{
	network = network_create(protocol->name, NULL, nodes, 1);
	network_set_tap(network, record, NULL);
	memset(first_ms, 0, sizeof(first_ms));
	sample_length = 0;
}

/* The most nodes that began to speak in one millisecond. */
static int most_simultaneous_senders(void)
{
	int most = 0;

	for (int i = 1; i < CROWD; i++) {
		int count = 0;

		assert_int_not_equal(first_ms[i], 0);
		for (int j = 1; j < CROWD; j++)
			count += first_ms[j] == first_ms[i];
		most = count > most ? count : most;
	}
	return most;
}

TEST(nodes_that_start_or_answer_together_speak_apart)
{
	for (size_t i = 0; protocols[i]; i++) {
		start(protocols[i], CROWD);
		for (int node = 1; node < CROWD; node++)
			network_link(network, 0, node, 1);
		network_run(network, SETTLE_MS);
		/* A reactive protocol has said nothing yet. */
		if (first_ms[1])
			assert_in_range(most_simultaneous_senders(), 1, 2);

		memset(first_ms, 0, sizeof(first_ms));
		network_send(network, 0, CROWD, 64);
		network_run(network, 1000);
		assert_in_range(most_simultaneous_senders(), 1, CROWD / 3);
		network_destroy(network);
	}
}

TEST(halves_find_each_other_again)
{
	for (size_t i = 0; protocols[i]; i++) {
		start(protocols[i], 9);
		network_link_grid(network, 3, 1);
		network_watch_cycles(network);
		network_run(network, SETTLE_MS);
		assert_int_equal(network_flow(network, 0, 8, 5000), 50);
		for (int quality = 0; quality <= 1; quality++) {
			for (int node = 3; node < 6; node++)
				network_link(network, node, node + 3, quality);
			network_flow(network, 0, 8, 30000);
			assert_int_equal(network_flow(network, 0, 8, 5000),
					 50 * quality);
		}
		assert_int_equal(network_cycles(network), 0);
		network_destroy(network);
	}
}

static bool is_neighbour(int node, int of)
{
	struct address address = network_address(node);

	return node_find_neighbour(network_node(network, of), &address);
}

TEST(forged_neighbours_shut_out_no_real_one)
{
	for (size_t i = 0; protocols[i]; i++) {
		start(protocols[i], 4);
		network_link(network, 0, 1, 1);
		network_link(network, 1, 2, 1);
		network_run(network, SETTLE_MS);
		network_flow(network, 0, 2, 3000);
		for (int sender = 100; sender < 4000; sender++) {
			network_inject(network, sender, 1, sample,
				       sample_length);
			if (sender % 100 == 0)
				assert_int_equal(
					network_flow(network, 0, 2, 100), 1);
		}
		assert_int_equal(
			node_neighbours(network_node(network, 1))->count,
			NEIGHBOUR_LIMIT);
		assert_true(is_neighbour(0, 1) && is_neighbour(2, 1));
		network_run(network, 20);
		network_inject(network, 3, 1, sample, sample_length);
		assert_true(is_neighbour(3, 1));
		network_destroy(network);
	}
}
