// SPDX-License-Identifier: GPL-2.0-only
/* Whole paths: which go together, their messages, and dsr and smr in a network. */
#include "marasd/config/protocols.h"
#include "protocols/research/dsr/dsr.h"
#include "support/hex.h"
#include "support/path_text.h"
#include "support/unit.h"

#define DSR 229

/*
 * What a break costs without salvage. The probe after the first lost packet
 * fails so soon that the module sends no event, and so a second packet is lost.
 */
#define LOST_UNSALVAGED 2

static struct network *network;
static unsigned int sent[PATH_OWN_KINDS];

static void record(void *context, int from, int to,
		   const struct datagram *datagram)
{
	struct message message = network_first_message(datagram);

	if (message.type >= DSR && message.type <= DSR + 1)
		sent[message.header.kind]++;
}

void unit_tear_down(void)
{
	assert_int_equal(network_finish(&network), 0);
}

static void start(const char *protocol, const char *options, const char *links)
{
	unit_tear_down();
	network = network_from_links(protocol, options, links, 1);
	network_set_tap(network, record, NULL);
	network_watch_cycles(network);
	memset(sent, 0, sizeof(sent));
}

static struct paths *paths_at(int node)
{
	return network_node(network, node)->state;
}

static void inject(int from, int to, const struct path_message *message)
{
	struct message_writer writer;

	path_message_write(message, DSR, 4, &writer);
	assert_true(message_end(&writer));
	network_inject(network, from, to, writer.bytes, writer.length);
}

static const char *choose(const char *words, size_t most)
{
	struct path_set candidates = paths_from_text(words), chosen = { 0 };

	path_set_choose(&chosen, candidates.paths, candidates.count, most);
	return paths_to_text(&chosen);
}

TEST(every_disjoint_path_is_chosen)
{
	assert_string_equal(choose("019 0129 039 0349 0569", 8),
			    "019 039 0569");
	assert_string_equal(choose("019 0129 039 0349 0569", 2), "019 039");
	assert_string_equal(choose("09 019", 8), "09 019");
}

TEST(an_unavoidable_relay_may_be_shared)
{
	assert_string_equal(choose("0129 0139 01249 0159", 8),
			    "0129 0139 0159");
}

TEST(the_second_path_shares_the_fewest_relays)
{
	assert_string_equal(choose("01239 01249 01569 0739", 8), "01239 01569");
}

TEST(a_set_refuses_a_path_that_makes_a_cycle)
{
	struct path_set set = paths_from_text("0129 0239"),
			more = paths_from_text("0319 0139");

	assert_false(path_set_add(&set, &more.paths[0]));
	assert_true(path_set_add(&set, &more.paths[1]));
	assert_false(path_set_add(&set, &more.paths[1]));
	assert_string_equal(paths_to_text(&set), "0129 0239 0139");
}

/* Nodes of later releases must read these bytes. */
TEST(a_setup_keeps_its_bytes)
{
	struct path_message setup = { .kind = PATH_SETUP,
				      .sequence = 0x102,
				      .path = paths_from_text("012").paths[0],
				      .key.source = network_address(0),
				      .copies = { { 0, 1, 3, 15, 15, 15, 15,
						    15 } } };
	struct message_writer writer;
	struct span expected = hex_read(
		"00 e5 13 0029 0102 0021"
		"82 10 0c c6120001 c6120002 c6120003"
		"83 10 04 c6120001 85 10 08 0001030f0f0f0f0f");

	path_message_write(&setup, DSR, 4, &writer);
	assert_true(message_end(&writer));
	assert_int_equal(writer.length, expected.length);
	assert_memory_equal(writer.bytes, expected.bytes, expected.length);
}

TEST(bad_paths_are_counted_and_not_installed)
{
	struct path_message setup = { .kind = PATH_SETUP,
				      .sequence = 1,
				      .key.source = network_address(0) };
	const char *const bad[] = { "0121", "021", "12", "03" };
	const uint64_t *counters;

	start("dsr", NULL, "01 12 23");
	network_flow(network, 2, 0, 500);
	counters = network_node(network, 1)->counters;
	for (size_t i = 0; i < sizeof(bad) / sizeof(*bad); i++) {
		setup.path = paths_from_text(bad[i]).paths[0];
		inject(0, 1, &setup);
		assert_int_equal(counters[NODE_MALFORMED], i + 1);
	}
	setup.path = paths_from_text("012").paths[0];
	setup.path.nodes[2].bytes[12] = 10;
	inject(0, 1, &setup);
	assert_int_equal(counters[NODE_FOREIGN_ADDRESS], 1);
	assert_string_equal(network_paths(network, 1, 0, 2), "");
	setup.path = paths_from_text("012").paths[0];
	inject(0, 1, &setup);
	assert_string_equal(network_paths(network, 1, 0, 2), "012");
}

TEST(a_source_may_be_of_the_other_family)
{
	struct route_key key = { .destination = network_address(2) };

	assert_true(address_parse(&key.source, "2001:db8:1::9"));
	for (size_t i = 0; protocols[i]; i++) {
		const struct flow *flow;

		if (!protocol_find_command(protocols[i], "paths"))
			continue;
		network_finish(&network);
		network = network_from_links(protocols[i]->name, NULL, "01 12",
					     1);
		network_wake(network, 0);
		stack_no_route(network_node(network, 0), &key);
		network_wake(network, 0);
		network_run(network, 1000);
		flow = table_find(&paths_at(1)->flows, &key);
		assert_true(flow && flow->hop_count == 1);
	}
}

TEST(dsr_takes_the_shortest_and_then_is_silent)
{
	start("dsr", NULL, "01 12 03 34 42");
	assert_int_equal(network_flow(network, 0, 2, 2000), 20);
	assert_string_equal(network_paths(network, 0, 0, 2), "012");
	memset(sent, 0, sizeof(sent));
	assert_int_equal(network_flow(network, 0, 2, 100000), 1000);
	assert_int_equal(sent[PATH_REQUEST] + sent[PATH_SETUP], 0);
}

TEST(a_neighbours_cache_saves_the_flood)
{
	start("dsr", NULL, "01 12 23 41");
	network_flow(network, 0, 3, 1000);
	memset(sent, 0, sizeof(sent));
	assert_int_equal(network_flow(network, 4, 3, 1000), 10);
	assert_int_equal(sent[PATH_REQUEST], 1);
	/* The reverse direction needs no discovery either. */
	assert_int_equal(network_flow(network, 3, 0, 1000), 10);
	assert_int_equal(sent[PATH_REQUEST], 1);
}

static unsigned long lost_to_a_break(const char *options)
{
	start("dsr", options, "01 12 23 14 45 53");
	network_flow(network, 1, 3, 1000);
	network_flow(network, 0, 3, 1000);
	assert_string_equal(network_paths(network, 0, 0, 3), "0123");
	network_fail(network, 2, true);
	return 20 - network_flow(network, 0, 3, 2000);
}

TEST(a_relay_salvages_from_its_cache)
{
	assert_int_equal(lost_to_a_break(NULL), 0);
	assert_string_equal(network_paths(network, 0, 0, 3), "01453");
	assert_int_equal(lost_to_a_break("salvage=no"), LOST_UNSALVAGED);
}

TEST(an_error_clears_the_caches_on_its_way)
{
	struct address end = network_address(4);

	start("dsr", NULL, "01 12 23 34");
	network_flow(network, 0, 4, 1000);
	for (int node = 0; node < 4; node++)
		assert_non_null(cache_best(paths_at(node), &end, INT64_MAX));
	network_fail(network, 4, true);
	network_flow(network, 0, 4, 100);
	for (int node = 0; node < 4; node++)
		assert_null(cache_best(paths_at(node), &end, INT64_MAX));
	assert_int_equal(sent[PATH_ERROR], 3);
}

TEST(requests_for_an_absent_host_back_off)
{
	start("smr", NULL, "01");
	network_fail(network, 1, true);
	network_flow(network, 0, 7, 15000);
	/* At 0, 0.5, 1.5, 3.5, 7.5 and 11.5 s. */
	assert_int_equal(sent[PATH_REQUEST], 6);
}

TEST(a_restarted_relay_asks_for_the_path)
{
	start("smr", NULL, "01 12 23");
	network_flow(network, 0, 3, 1000);
	network_restart(network, 2);
	assert_true(network_flow(network, 0, 3, 3000) >= 27);
	assert_int_not_equal(sent[PATH_MISSING], 0);
}

TEST(probes_find_a_break_that_the_radio_hides)
{
	start("dsr", NULL, "01 12 03 34 42");
	network_fake_acks(network);
	network_flow(network, 0, 2, 1000);
	network_fail(network, 1, true);
	network_flow(network, 0, 2, 4500);
	assert_int_equal(network_flow(network, 0, 2, 1000), 10);
}

TEST(smr_rediscovers_when_both_paths_are_gone)
{
	start("smr", NULL, "01 19 02 29 03 34 49");
	network_flow(network, 0, 9, 1000);
	assert_true(network_uses_paths(network, 0, 9, "019 029"));
	memset(sent, 0, sizeof(sent));
	network_fail(network, 1, true);
	assert_int_equal(network_flow(network, 0, 9, 3000),
			 30 - LOST_UNSALVAGED);
	assert_int_equal(sent[PATH_REQUEST], 0);
	network_fail(network, 2, true);
	assert_int_equal(network_flow(network, 0, 9, 3000),
			 30 - LOST_UNSALVAGED);
	assert_string_equal(network_paths(network, 0, 0, 9), "0349");
}

TEST(unused_flows_and_paths_expire)
{
	start("dsr", NULL, "01 12");
	network_flow(network, 0, 2, 1000);
	assert_int_equal(paths_at(1)->flows.count, 1);
	network_run(network, 32000);
	for (int node = 0; node < 3; node++)
		assert_int_equal(paths_at(node)->flows.count +
					 paths_at(node)->cache.count,
				 0);
}

TEST(invented_flows_do_not_displace_a_real_one)
{
	struct path_message setup = { .kind = PATH_SETUP,
				      .sequence = 1,
				      .path = paths_from_text("312").paths[0] };
	unsigned long delivered = 0;

	start("dsr", NULL, "01 12 31");
	for (int i = 0; i < 2 * PATHS_FLOW_LIMIT; i++) {
		if (i % 64 == 0)
			delivered += network_flow(network, 0, 2, 100);
		setup.key.source = network_address(1000 + i);
		inject(3, 1, &setup);
	}
	assert_int_equal(paths_at(1)->flows.count, PATHS_FLOW_LIMIT);
	assert_int_not_equal(
		network_node(network, 1)->counters[NODE_TABLE_FULL], 0);
	assert_int_equal(delivered, 2 * PATHS_FLOW_LIMIT / 64);
}
