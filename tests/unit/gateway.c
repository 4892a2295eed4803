// SPDX-License-Identifier: GPL-2.0-only
/* How gateways agree, on a row of nodes under each protocol. */
#include "marasd/config/protocols.h"
#include "marasd/services/gateway.h"
#include "support/hex.h"
#include "support/service_tap.h"
#include "support/unit.h"

#define NODES 6
#define NOBODY (-1)
#define DEFAULT "0.0.0.0/0"

static struct network *network;
static struct gateways gateways[NODES];
static unsigned int changes[NODES];
static struct service_tap tap;

static void count_change(struct gateways *changed)
{
	changes[changed - gateways]++;
}

static void start(int node)
{
	gateways_start(&gateways[node], network_node(network, node),
		       count_change);
}

static void row_with(const char *protocol, uint64_t seed)
{
	if (network)
		network_destroy(network);
	network = network_create(protocol, NULL, NODES, seed);
	network_link_chain(network);
	service_tap_start(&tap, network);
	for (int node = 0; node < NODES; node++)
		start(node);
}

void unit_set_up(void)
{
	row_with("maras", 1);
}

void unit_tear_down(void)
{
	network_destroy(network);
	network = NULL;
}

static struct prefix prefix_of(const char *text)
{
	struct prefix prefix;

	assert_true(prefix_parse(&prefix, text));
	return prefix;
}

static void advert(int node, const char *text)
{
	struct prefix prefix = prefix_of(text ? text : DEFAULT);

	network_wake(network, node);
	gateways_advertise(&gateways[node], &prefix, text ? 1 : 0);
	network_wake(network, node);
}

static int choice(int node, const char *text)
{
	struct prefix prefix = prefix_of(text);
	const struct gateway_advert *advert;
	int chosen = NOBODY;

	table_for_each(advert, &gateways[node].adverts) {
		if (!advert->is_chosen ||
		    !prefix_equal(&advert->key.prefix, &prefix))
			continue;
		assert_int_equal(chosen, NOBODY);
		chosen = network_node_number(&advert->key.gateway);
	}
	return chosen;
}

static void assert_choice(int first, int last, int gateway)
{
	for (int node = first; node <= last; node++)
		assert_int_equal(choice(node, DEFAULT), gateway);
}

/* Runs while replies come in by the gateways that @users has a bit for. */
static void run_used(unsigned int users, int seconds)
{
	struct flow_report flow = { .packets = 1, .ttl = 60 };
	struct neighbour_key nobody = { 0 };

	flow.key.destination = network_address(2);
	address_parse(&flow.key.source, "203.0.113.9");
	while (seconds--) {
		for (int node = 0; node < NODES; node++) {
			if (!(users & 1U << node))
				continue;
			network_wake(network, node);
			stack_flow(network_node(network, node), &nobody, &flow);
			network_wake(network, node);
		}
		network_run(network, 1000);
	}
}

/* Node 5 serves, and node 0, whose address would win a tie, stands by. */
static void two_gateways(void)
{
	advert(5, DEFAULT);
	network_run(network, 5000);
	advert(0, DEFAULT);
	network_run(network, 5000);
	assert_choice(0, 5, 5);
	memset(changes, 0, sizeof(changes));
}

static void assert_no_change(int first, int last)
{
	for (int node = first; node <= last; node++)
		assert_int_equal(changes[node], 0);
}

TEST(every_protocol_learns_and_forgets)
{
	for (size_t i = 0; protocols[i]; i++) {
		row_with(protocols[i]->name, 1);
		network_run(network, 30000);
		assert_int_equal(tap.bytes, 0);
		advert(0, DEFAULT);
		network_run(network, 500);
		assert_choice(0, 5, 0);
		advert(0, NULL);
		network_run(network, 500);
		assert_choice(0, 5, NOBODY);
		network_run(network, 3000);
		tap.bytes = 0;
		network_run(network, 30000);
		assert_int_equal(tap.bytes, 0);
	}
}

TEST(each_prefix_has_its_own_gateway)
{
	advert(0, "10.1.0.0/16");
	advert(5, "10.1.0.0/24");
	network_run(network, 1000);
	for (int node = 0; node < NODES; node++) {
		assert_int_equal(choice(node, "10.1.0.0/16"), 0);
		assert_int_equal(choice(node, "10.1.0.0/24"), 5);
	}
}

TEST(late_joiner_learns_within_an_interval)
{
	two_gateways();
	network_restart(network, 2);
	start(2);
	network_run(network, 2200);
	assert_choice(0, 5, 5);
}

TEST(newcomer_that_has_heard_nothing_takes_nothing)
{
	two_gateways();
	network_restart(network, 0);
	start(0);
	advert(0, DEFAULT);
	run_used(1 << 0, 10);
	assert_choice(0, 5, 5);
	assert_no_change(1, 5);
}

TEST(restarted_gateway_goes_on_serving)
{
	two_gateways();
	network_restart(network, 5);
	start(5);
	advert(5, DEFAULT);
	network_run(network, 30000);
	assert_choice(0, 5, 5);
	assert_no_change(0, 4);
}

TEST(gateways_that_start_together_agree)
{
	for (uint64_t seed = 1; seed <= 10; seed++) {
		row_with("maras", seed);
		advert(5, DEFAULT);
		advert(3, DEFAULT);
		network_run(network, (int64_t)seed * 15);
		advert(0, DEFAULT);
		network_run(network, 2000);
		assert_int_not_equal(choice(0, DEFAULT), NOBODY);
		assert_choice(0, 5, choice(0, DEFAULT));
	}
}

TEST(standby_follows_a_withdrawal_and_keeps_the_post)
{
	two_gateways();
	advert(5, NULL);
	network_run(network, 700);
	assert_choice(0, 5, 0);
	advert(5, DEFAULT);
	network_run(network, 30000);
	assert_choice(0, 5, 0);
}

TEST(leaving_is_said_before_the_node_ends)
{
	two_gateways();
	network_wake(network, 5);
	gateways_leave(&gateways[5]);
	network_restart(network, 5);
	start(5);
	network_run(network, 700);
	assert_choice(0, 5, 0);
}

TEST(dead_gateway_is_replaced_and_forgotten)
{
	two_gateways();
	network_fail(network, 5, true);
	network_run(network, 7500);
	assert_no_change(0, 4);
	network_run(network, 3000);
	assert_choice(0, 4, 0);
	network_fail(network, 0, true);
	network_run(network, 31000);
	assert_int_equal(gateways[2].adverts.count, 0);
}

TEST(returning_gateway_yields_to_the_one_in_use)
{
	two_gateways();
	run_used(1 << 5, 10);
	network_link(network, 4, 5, 0);
	network_run(network, 11000);
	run_used(1 << 0, 20);
	assert_choice(0, 4, 0);
	memset(changes, 0, sizeof(changes));
	network_link(network, 4, 5, 1);
	network_run(network, 10000);
	assert_choice(0, 5, 0);
	assert_no_change(0, 4);
}

TEST(older_gateway_wins_if_both_are_in_use)
{
	two_gateways();
	network_link(network, 1, 2, 0);
	run_used(1 << 0 | 1 << 5, 40);
	assert_choice(0, 1, 0);
	network_link(network, 1, 2, 1);
	run_used(1 << 0 | 1 << 5, 3);
	assert_choice(0, 5, 5);
	assert_no_change(2, 5);
}

/* Three announcements in five die on the way, so silence alone would mislead. */
TEST(lost_floods_change_nothing)
{
	for (uint64_t seed = 1; seed <= 3; seed++) {
		row_with("maras", seed);
		two_gateways();
		network_link_one_way(network, 1, 0, 0.4);
		network_run(network, 300000);
		assert_no_change(1, 5);
		assert_in_range(changes[0], 0, 4);
	}
}

TEST(moving_nodes_change_nothing)
{
	int order[NODES] = { 0, 1, 2, 3, 4, 5 };
	struct prng prng;

	prng_seed(&prng, 1, 0);
	two_gateways();
	for (int move = 0; move < 100; move++) {
		int place = (int)prng_below(&prng, NODES), first = order[0];

		for (int i = 1; i < NODES; i++)
			network_link(network, order[i - 1], order[i], 0);
		order[0] = order[place];
		order[place] = first;
		for (int i = 1; i < NODES; i++)
			network_link(network, order[i - 1], order[i], 1);
		network_run(network, 700);
	}
	assert_no_change(0, 5);
}

TEST(wire_format)
{
	struct span expected = hex_read("00 f1 f3 002e c6120001 ff 00 0000"
					"0005 82 10 02 07d0"
					"01 00 0a010000"
					"0013 80 10 01 10  81 10 01 02"
					"82 10 01 ff  83 10 04 00000001");

	advert(0, "10.1.0.0/16");
	network_link(network, 0, 1, 0);
	network_run(network, 100);
	/* The sequence number starts at random. */
	tap.last[11] = tap.last[12] = 0;
	assert_int_equal(tap.last_length, expected.length);
	assert_memory_equal(tap.last, expected.bytes, tap.last_length);
}

/* Node 1 hears the rows from an originator of that number. */
static void hear(int originator, const struct message_row *rows, size_t count)
{
	static const struct message_layout layout = {
		4, { { 128, 1 }, { 129, 1 }, { 130, 1 }, { 131, 4 } }
	};
	static uint16_t sequence;
	struct message_writer writer;

	message_begin(&writer, GATEWAY_MESSAGE_TYPE, 4,
		      &(struct message_header){
			      .originator = network_address(originator),
			      .hop_limit = 1,
			      .has_hop_count = true,
			      .has_sequence = true,
			      .sequence = ++sequence });
	message_add_number(&writer, 130, UINT32_MAX);
	message_add_rows(&writer, &layout, rows, count);
	assert_true(message_end(&writer));
	network_inject(network, 0, 1, writer.bytes, writer.length);
	network_run(network, 20);
}

TEST(unroutable_prefixes_are_ignored)
{
	static const char *const refused[] = {
		"127.0.0.0/8",	 "127.0.0.53/32",  "224.0.0.251/32",
		"128.0.0.0/1",	 "0.0.0.0/1",	   "169.254.169.254/32",
		"198.18.0.0/16", "198.18.0.3/32",  "255.255.255.255/32",
		"10.0.0.1/8",	 "169.254.0.0/15",
	};
	struct message_row row = { .values = { 0, ADVERT_SERVING } };

	for (size_t i = 0; i < sizeof(refused) / sizeof(*refused); i++) {
		row.address = prefix_of(refused[i]).address;
		row.values[0] = prefix_of(refused[i]).bits;
		hear(9, &row, 1);
		assert_int_equal(gateways[1].adverts.count, 0);
	}
	row.address = prefix_of("10.0.0.0").address;
	row.values[0] = 33;
	hear(9, &row, 1);
	row.values[0] = 8;
	hear(1, &row, 1);
	assert_int_equal(gateways[1].adverts.count, 0);
	hear(9, &row, 1);
	assert_int_equal(choice(1, "10.0.0.0/8"), 9);
}

TEST(received_adverts_are_bounded)
{
	struct message_row rows[GATEWAY_MAX_PREFIXES + 4];
	const size_t count = sizeof(rows) / sizeof(*rows);

	two_gateways();
	for (int sender = 10; sender < 150; sender++) {
		for (size_t i = 0; i < count; i++)
			rows[i] = (struct message_row){
				address_from_bytes(
					(uint8_t[]){ 10, sender, i, 0 }, 4),
				{ 24, ADVERT_SERVING }
			};
		hear(sender, rows, count);
		if (sender == 10)
			assert_int_equal(gateways[1].adverts.count,
					 2 + GATEWAY_MAX_PREFIXES);
	}
	assert_int_equal(gateways[1].adverts.count, GATEWAY_MAX_ADVERTS);
	advert(1, "192.168.1.0/24");
	network_run(network, 1000);
	assert_int_equal(choice(3, "192.168.1.0/24"), 1);
	assert_choice(0, 5, 5);
	/* However long they said that their word holds. */
	network_run(network, 1800000);
	assert_int_equal(gateways[1].adverts.count, 3);
}
