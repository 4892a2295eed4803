// SPDX-License-Identifier: GPL-2.0-only

#include "marasd/config/protocols.h"
#include "marasd/services/topology.h"
#include "support/hex.h"
#include "support/service_tap.h"
#include "support/unit.h"

#define MOST_NODES 400
#define SETTLE_MS 20000

static struct network *network;
static struct topology topologies[MOST_NODES];
static struct service_tap tap;

static enum topology_link_type link_type(void *context, uint32_t ifindex)
{
	return TOPOLOGY_RADIO;
}

static struct address other_address(void *context)
{
	return (struct address){ 0 };
}

static void grid_begin(const char *protocol, int side)
{
	static const struct topology_ops ops = { link_type, other_address };

	network = network_create(protocol, NULL, side * side, 1);
	network_link_grid(network, side, 1);
	for (int i = 0; i < side * side; i++)
		topology_start(&topologies[i], network_node(network, i), &ops);
	service_tap_start(&tap, network);
	network_run(network, SETTLE_MS);
}

static void ask(int node, unsigned int spread_ms)
{
	network_wake(network, node);
	topology_send_query(&topologies[node], spread_ms);
	network_wake(network, node);
	network_run(network, spread_ms + 2000);
}

static void inject(int from, int to, const char *hex)
{
	struct span packet = hex_read(hex);

	network_inject(network, from, to, packet.bytes, packet.length);
}

void unit_tear_down(void)
{
	assert_int_equal(network_finish(&network), 0);
}

TEST(every_protocol_answers_and_is_silent_otherwise)
{
	for (size_t i = 0; protocols[i]; i++) {
		grid_begin(protocols[i]->name, 3);
		assert_int_equal(tap.packets, 0);
		ask(0, 1000);
		assert_int_equal(topologies[0].nodes.count, 9);
		assert_in_range(topologies[0].links.count, 8, 24);
		assert_int_equal(topologies[4].nodes.count, 0);
		tap.packets = 0;
		network_run(network, 60000);
		assert_int_equal(tap.packets, 0);
		assert_int_equal(topologies[0].links.count, 0);
		unit_tear_down();
	}
}

TEST(a_large_mesh_is_whole_after_one_query)
{
	grid_begin("maras", 20);
	ask(0, 5000);
	assert_int_equal(topologies[0].nodes.count, 400);
	assert_int_equal(topologies[0].links.count, 4 * 20 * 19);
	assert_false(topologies[0].is_truncated);
	/* The question once from each, and each answer once for each hop. */
	assert_in_range(tap.packets, 400, 400 + 400 * 25);
}

TEST(two_may_ask_at_once)
{
	grid_begin("maras", 3);
	network_wake(network, 8);
	topology_send_query(&topologies[8], 1000);
	network_wake(network, 8);
	ask(0, 1000);
	assert_int_equal(topologies[0].links.count, 24);
	assert_int_equal(topologies[8].links.count, 24);
}

TEST(a_full_table_says_so)
{
	grid_begin("maras", 3);
	topologies[0].links.limit = 10;
	ask(0, 1000);
	assert_int_equal(topologies[0].links.count, 10);
	assert_true(topologies[0].is_truncated);
}

/* From .99 to the asker .1: it hears 80% of .98, which hears an unknown share. */
#define ANSWER                                                \
	"00 f2 d3 002c c6120063 05 0001"                      \
	"000b 80 10 01 01  82 10 04 c6120001  01 00 c6120062" \
	"000c 80 10 01 50  81 10 01 ff  82 10 01 00"

TEST(a_reply_has_these_bytes_and_needs_a_query)
{
	struct topology_link_key key = { network_address(98),
					 network_address(97), false };
	const struct topology_link *link;

	grid_begin("maras", 2);
	inject(1, 0, ANSWER);
	inject(3, 1, ANSWER);
	network_run(network, 1000);
	assert_int_equal(topologies[0].links.count, 0);
	assert_int_equal(tap.packets, 0);

	ask(0, 0);
	inject(1, 0, ANSWER);
	network_run(network, 1000);
	link = table_find(&topologies[0].links, &key);
	assert_non_null(link);
	assert_int_equal(link->quality_in, 80);
	assert_int_equal(link->quality_out, TOPOLOGY_QUALITY_UNKNOWN);
}
