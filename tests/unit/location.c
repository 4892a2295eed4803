// SPDX-License-Identifier: GPL-2.0-only
/* How nodes agree where each client is, and what that costs, on a grid of 20. */
#include "marasd/services/location.h"
#include "support/hex.h"
#include "support/service_tap.h"
#include "support/unit.h"

#define NODES 20
#define COLUMNS 5
#define MAX_CLIENTS 2048
#define NOWHERE (-1)
#define STEP_MS 20
/* An announcement, and the repair of what it shows to be missing. */
#define REPAIR_MS (LOCATION_INTERVAL_MS + 6000)

struct client {
	int node;
	/* Its place in the prefix. */
	int address;
	bool was_probed;
};

static struct network *network;
static struct locations locations[NODES];
static struct client clients[MAX_CLIENTS];
static int client_count;
static struct service_tap tap;

static int client_number(const struct location *location)
{
	return location->link_address[4] << 8 | location->link_address[5];
}

static void ignore(struct locations *at, const struct location *location)
{
}

static void probe(struct locations *at, const struct location *location)
{
	struct client *client = &clients[client_number(location)];

	client->was_probed |= client->node == at - locations;
}

static void start(int node)
{
	static const struct location_ops ops = { ignore, ignore, probe };

	locations_start(&locations[node], network_node(network, node), &ops);
}

static void grid(enum family family)
{
	if (network)
		network_destroy(network);
	network_use_family(family);
	network = network_create("maras", NULL, NODES, 1);
	network_link_grid(network, COLUMNS, 1);
	service_tap_start(&tap, network);
	for (int node = 0; node < NODES; node++)
		start(node);
	client_count = 0;
}

void unit_set_up(void)
{
	grid(FAMILY_IPV4);
}

void unit_tear_down(void)
{
	network_destroy(network);
	network = NULL;
}

static struct address address_of(int place)
{
	struct address address = locations[0].router.address;

	address.bytes[14] = 1 + place / 256;
	address.bytes[15] = place;
	return address;
}

static void see_address(int node, int number, struct address address)
{
	const uint8_t link[] = { 2, 0, 0, 0, number >> 8, number };

	network_wake(network, node);
	locations_see(&locations[node], link, &address);
	network_wake(network, node);
}

static void see(int number)
{
	see_address(clients[number].node, number,
		    address_of(clients[number].address));
}

static void add(int node, int address)
{
	clients[client_count] = (struct client){ node, address, false };
	see(client_count++);
}

static void move(int number, int node)
{
	const uint8_t link[] = { 2, 0, 0, 0, number >> 8, number };

	clients[number].node = node;
	network_wake(network, node);
	locations_arrive(&locations[node], link);
	network_wake(network, node);
}

static void run(int64_t duration_ms)
{
	for (; duration_ms > 0; duration_ms -= STEP_MS) {
		network_run(network, STEP_MS);
		for (int number = 0; number < client_count; number++) {
			if (clients[number].was_probed)
				see(number);
			clients[number].was_probed = false;
		}
	}
}

static const struct location *find(int node, int place)
{
	struct address address = address_of(place);

	return table_find(&locations[node].table, &address);
}

static int where(int node, int place)
{
	const struct location *location = find(node, place);

	return location ? network_node_number(&location->site->address) :
			  NOWHERE;
}

static int count_wrong(int number)
{
	int wrong = 0;

	for (int node = 0; node < NODES; node++)
		wrong += where(node, clients[number].address) !=
			 clients[number].node;
	return wrong;
}

static void assert_all_located(void)
{
	for (int number = 0; number < client_count; number++)
		assert_int_equal(count_wrong(number), 0);
}

static void populate(int count)
{
	for (int number = 0; number < count; number++) {
		add(number % NODES, number);
		run(100);
	}
	run(1000);
}

/* Between the second row and the third. */
static void split(bool is_split)
{
	for (int node = COLUMNS; node < 2 * COLUMNS; node++)
		network_link(network, node, node + COLUMNS, is_split ? 0 : 1);
}

TEST(a_mesh_without_clients_pays_nothing)
{
	run(60000);
	assert_int_equal(tap.bytes, 0);
}

TEST(the_prefix_follows_from_the_mesh_and_lies_outside_it)
{
	static const char *const cases[][2] = {
		{ "10.130.7.9/16", "10.194.0.1/16" },
		{ "192.0.2.1/24", "10.192.0.1/16" },
		{ "10.9.8.7/8", "172.27.0.1/16" },
		{ "10.200.3.1/24", "172.27.0.1/16" },
		{ "fd11:2233:4455::9/64", "fd11:2233:4455:c::1/64" },
		{ "fd11:2233:4455::9/48", "fd91:2233:4455:c::1/64" },
		{ "2001:db8::1/64", "fd01:db8:0:c::1/64" },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		struct prefix mesh, wanted, router;

		assert_true(prefix_parse(&mesh, cases[i][0]));
		assert_true(prefix_parse(&wanted, cases[i][1]));
		router = location_router(&mesh);
		assert_true(prefix_equal(&router, &wanted));
	}
}

TEST(an_update_has_the_documented_form)
{
	struct span wanted = hex_read(
		"00 f5f30033 c6120001 ff00 0000 000c 8210023a98 831004c4488bcb"
		"0100 0ad20107 0011 8010020200 81100400000000 8210020000");

	network_fail(network, 1, true);
	network_fail(network, COLUMNS, true);
	add(0, 7);
	network_run(network, 40);
	/* The flood's sequence number is random. */
	memset(tap.last + 11, 0, 2);
	assert_int_equal(tap.last_length, wanted.length);
	assert_memory_equal(tap.last, wanted.bytes, wanted.length);
}

/* Bytes on the air, in the whole mesh. */
struct cost {
	unsigned long idle_per_s;
	unsigned long per_move;
};

static struct cost measure(enum family family, int count)
{
	struct cost cost;

	grid(family);
	populate(count);
	assert_all_located();
	tap.bytes = 0;
	run(60000);
	cost.idle_per_s = tap.bytes / 60;
	tap.bytes = 0;
	for (int i = 0; i < 30; i++) {
		move(i, (clients[i].node + 7) % NODES);
		run(1000);
		assert_all_located();
	}
	cost.per_move = (tap.bytes - 30 * cost.idle_per_s) / 30;
	print_message("# IPv%d, %d clients: %lu bytes a second, %lu a move\n",
		      family == FAMILY_IPV4 ? 4 : 6, count, cost.idle_per_s,
		      cost.per_move);
	return cost;
}

TEST(traffic_grows_with_moves_and_not_with_clients)
{
	for (int family = 0; family < FAMILIES; family++) {
		struct cost few = measure(family, 40);
		struct cost many = measure(family, 200);

		assert_in_range(many.idle_per_s, 1, few.idle_per_s * 1.2);
		assert_in_range(many.per_move, 1, few.per_move * 1.2);
		assert_in_range(many.per_move, 1, 3 * NODES * 100);
	}
}

TEST(moves_are_known_within_a_second_and_repaired_when_floods_are_lost)
{
	int late = 0;

	populate(200);
	network_impair_control(network,
			       &(struct network_impairment){ .loss = 0.3 });
	for (int i = 0; i < 100; i++) {
		move(i, (clients[i].node + 7) % NODES);
		run(1000);
		late += count_wrong(i);
	}
	print_message("# with 30%% loss, %d of %d nodes were late\n", late,
		      100 * NODES);
	assert_in_range(late, 0, 100 * NODES / 20);
	run(2 * REPAIR_MS);
	assert_all_located();
}

TEST(an_address_stays_with_the_client_that_has_it)
{
	add(0, 0);
	add(3, 1);
	run(1000);
	see_address(3, 0, address_of(1));
	see_address(9, 0, address_of(1));
	run(1000);
	assert_all_located();
	assert_int_equal(client_number(find(9, 1)), 1);
}

TEST(a_merge_leaves_an_address_with_one_client)
{
	split(true);
	add(NODES - 1, 5);
	add(0, 5);
	run(10000);
	assert_int_equal(client_number(find(0, 5)), 1);
	split(false);
	run(REPAIR_MS);
	see(1);
	run(1000);
	for (int node = 0; node < NODES; node++)
		assert_int_equal(client_number(find(node, 5)), 0);
	assert_int_equal(count_wrong(0), 0);
}

TEST(a_merge_finds_a_client_that_crossed_the_split)
{
	split(true);
	add(0, 0);
	for (int node = 1; node < 4; node++) {
		run(1000);
		move(0, node);
	}
	clients[0].node = NODES - 1;
	see(0);
	run(10000);
	split(false);
	run(REPAIR_MS);
	assert_all_located();
}

TEST(a_long_list_brings_and_removes_what_was_missed)
{
	grid(FAMILY_IPV6);
	for (int number = 0; number < 150; number++)
		add(0, number);
	run(1000);
	split(true);
	/* A client's ninth address displaces its first. */
	for (int i = 0; i < LOCATION_MAX_PER_CLIENT; i++)
		see_address(0, 77, address_of(1000 + i));
	run(1000);
	assert_int_equal(where(0, 77), NOWHERE);
	assert_int_equal(where(1, 77), NOWHERE);
	assert_int_equal(where(NODES - 1, 77), 0);
	split(false);
	run(REPAIR_MS);
	for (int node = 0; node < NODES; node++) {
		assert_int_equal(where(node, 77), NOWHERE);
		assert_int_equal(locations[node].table.count,
				 149 + LOCATION_MAX_PER_CLIENT);
	}
}

TEST(a_node_that_restarts_learns_every_client_and_keeps_its_own)
{
	populate(40);
	move(1, 7);
	run(1000);
	network_restart(network, 7);
	start(7);
	see(1);
	see(7);
	see(27);
	run(REPAIR_MS);
	assert_all_located();
}

TEST(a_dead_node_s_clients_may_move_on_and_are_then_forgotten)
{
	add(0, 0);
	add(0, 1);
	run(1000);
	network_fail(network, 0, true);
	run(60000);
	move(0, 1);
	run(100000);
	assert_int_equal(where(NODES - 1, 0), 1);
	assert_int_equal(where(NODES - 1, 1), NOWHERE);
}

TEST(an_address_lasts_while_its_client_answers)
{
	add(0, 0);
	add(0, 1);
	clients[1].node = NOWHERE;
	for (int node = 2; node < NODES; node++)
		network_fail(network, node, true);
	run(11 * 60000);
	assert_int_equal(where(1, 1), 0);
	run(5 * 60000);
	assert_int_equal(where(1, 0), 0);
	assert_int_equal(where(1, 1), NOWHERE);
}

TEST(only_clients_addresses_are_claimed_or_believed)
{
	struct address foreign;

	address_parse(&foreign, "203.0.113.1");
	see_address(0, 0, foreign);
	see_address(0, 0, network_address(3));
	see_address(0, 0, locations[0].router.address);
	assert_int_equal(locations[0].table.count, 0);
	locations[0].router.address.bytes[13]++;
	add(0, 0);
	run(1000);
	assert_int_equal(locations[0].table.count, 1);
	assert_int_equal(locations[1].table.count, 0);
	assert_true(network_node(network, 1)->counters[NODE_FOREIGN_ADDRESS]);
}

TEST(tables_are_bounded)
{
	for (int node = 10; node < NODES; node++)
		network_fail(network, node, true);
	for (int node = 0; node < 9; node++) {
		for (int i = 0; i <= LOCATION_MAX_OWN; i++)
			see_address(node, i, address_of(2000 * node + i));
		assert_int_equal(locations[node].own.count, LOCATION_MAX_OWN);
		run(1500);
	}
	assert_int_equal(locations[9].table.count, LOCATION_MAX_LEARNT);
	assert_true(network_node(network, 9)->counters[NODE_TABLE_FULL]);
}
