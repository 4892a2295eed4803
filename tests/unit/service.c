// SPDX-License-Identifier: GPL-2.0-only
/* What every protocol gets from the core: floods, aliases, DAD and IPv6. */
#include "marasd/config/protocols.h"
#include "marasd/core/command.h"
#include "support/hex.h"
#include "support/service_tap.h"
#include "support/unit.h"

#define NODES 9
#define TYPE 250
#define UNUSED 50

struct listener {
	struct service service;
	unsigned int messages;
	unsigned int hop_count;
};

static struct network *network;
static struct listener listeners[NODES];
static struct service_tap tap;

static void listener_receive(struct service *service,
			     const struct neighbour_key *from,
			     const struct message *message)
{
	struct listener *listener = container_of(service, struct listener,
						 service);

	listener->messages++;
	listener->hop_count = message->header.hop_count;
}

static void listen_at(int node)
{
	listeners[node] = (struct listener){
		.service = { .type = TYPE, .receive = listener_receive }
	};
	service_start(&listeners[node].service, network_node(network, node));
}

static bool flood(int node, uint8_t hop_limit)
{
	struct message_writer writer;
	bool is_sent;

	network_wake(network, node);
	service_begin_flood(&listeners[node].service, &writer, 0, hop_limit);
	is_sent = service_flood(&listeners[node].service, &writer);
	network_wake(network, node);
	return is_sent;
}

static void set_alias(int node, int number, size_t count)
{
	struct address address = network_address(number);

	network_wake(network, node);
	aliases_set(network_node(network, node), &address, count);
	network_wake(network, node);
}

static void under_each(void (*scenario)(void))
{
	for (int family = 0; family < FAMILIES; family++) {
		for (size_t i = 0; protocols[i]; i++) {
			network_use_family(family);
			network = network_create(protocols[i]->name, NULL,
						 NODES, 1);
			service_tap_start(&tap, network);
			scenario();
			network_destroy(network);
		}
	}
}

static void flood_a_grid(void)
{
	network_link_grid(network, 3, 1.5);
	for (int node = 0; node < NODES; node++)
		listen_at(node);
	assert_true(flood(0, 255));
	network_run(network, 20000);
	for (int node = 0; node < NODES; node++)
		assert_int_equal(listeners[node].messages, node != 0);
	assert_int_equal(tap.packets, NODES);
}

TEST(a_flood_reaches_each_node_once)
{
	under_each(flood_a_grid);
}

static void flood_a_chain(void)
{
	network_link_chain(network);
	listen_at(0);
	listen_at(3);
	listen_at(4);
	flood(0, 3);
	network_run(network, 1000);
	assert_int_equal(listeners[3].messages, 1);
	assert_int_equal(listeners[3].hop_count, 2);
	assert_int_equal(listeners[4].messages, 0);
}

TEST(unknown_types_are_relayed_up_to_the_hop_limit)
{
	under_each(flood_a_chain);
}

static void put_length(uint8_t *bytes, size_t length)
{
	bytes[0] = length >> 8;
	bytes[1] = length;
}

/* A flood of node 0's, from a later release that sends longer ones. */
static void inject_flood(int to, size_t length)
{
	uint8_t bytes[2048] = { 0 };
	struct message_writer writer;
	size_t at;

	service_begin_flood(&listeners[0].service, &writer, 0, 255);
	at = writer.tlvs_at;
	memcpy(bytes, writer.bytes, at);
	put_length(bytes + 3, length - 1);
	put_length(bytes + at, length - at - 2);
	memcpy(bytes + at + 2, (uint8_t[]){ 200, 0x18 }, 2);
	put_length(bytes + at + 4, length - at - 6);
	network_wake(network, to);
	stack_receive(network_node(network, to),
		      &(struct neighbour_key){ network_address(0), 1 },
		      &(struct datagram){ bytes, length, 1, true, true });
	network_wake(network, to);
}

static void flood_at_length(void)
{
	network_link_chain(network);
	listen_at(0);
	listen_at(NODES - 1);
	inject_flood(1, 100);
	inject_flood(1, 1153);
	inject_flood(1, 2048);
	inject_flood(1, 100);
	network_run(network, 1000);
	assert_int_equal(listeners[NODES - 1].messages, 4);
}

TEST(the_longest_flood_that_is_accepted_is_relayed)
{
	under_each(flood_at_length);
}

static void flood_with_keys(void)
{
	static const struct keyring keyring = { 1, { { 1 } } };
	const size_t mac_tlv_length = 28;

	network_link_chain(network);
	listen_at(0);
	listen_at(2);
	for (int node = 1; node <= 2; node++) {
		network_wake(network, node);
		auth_set_keys(network_node(network, node), &keyring);
	}
	auth_set_optional(network_node(network, 1), true);
	network_run(network, 1000);
	inject_flood(1, 2048 - mac_tlv_length);
	network_run(network, 1000);
	inject_flood(1, 2048 - mac_tlv_length + 1);
	network_run(network, 1000);
	assert_int_equal(listeners[2].messages, 1);
	assert_int_equal(network_node(network, 1)->counters[NODE_SEND_ERRORS],
			 1);
}

TEST(a_flood_that_leaves_no_room_for_the_mac_is_counted)
{
	under_each(flood_with_keys);
}

static void flood_too_fast(void)
{
	unsigned int sent = 0;

	network_link_chain(network);
	for (int node = 0; node < 3; node++)
		listen_at(node);
	for (int i = 0; i < 10 * FLOODS_PER_S; i++)
		sent += flood(0, 1) + flood(2, 1);
	network_run(network, 1000);
	assert_int_equal(sent, 2 * FLOODS_PER_S);
	assert_in_range(listeners[1].messages, FLOODS_PER_S, FLOODS_PER_S + 5);
	assert_in_range(tap.packets, 2, 8);
}

TEST(floods_are_rate_limited_and_share_packets)
{
	under_each(flood_too_fast);
}

static void cross_a_chain(void)
{
	network_link_chain(network);
	network_run(network, 3000);
	network_flow(network, 0, NODES - 1, 4000);
	assert_in_range(network_flow(network, 0, NODES - 1, 10000), 99, 101);
}

TEST(both_families_are_routed)
{
	under_each(cross_a_chain);
}

static void find_an_alias(void)
{
	struct route_view route;

	network_link_chain(network);
	network_run(network, 3000);
	set_alias(3, UNUSED, 1);
	network_run(network, 2000);
	network_send(network, 0, UNUSED, 64);
	network_run(network, 2000);
	assert_true(network_route(network, 0, 0, UNUSED, &route));
	assert_true(network_route(network, 3, 0, UNUSED, &route));
	assert_int_equal(route.next_hops[0].neighbour->ifindex,
			 NODE_ALIAS_IFINDEX);
	set_alias(3, UNUSED, 0);
	assert_false(network_route(network, 3, 0, UNUSED, &route) &&
		     route.next_hop_count);
	network_flow(network, 0, UNUSED, 5000);
}

TEST(an_alias_comes_and_goes)
{
	under_each(find_an_alias);
}

static void start_dad(int node)
{
	network_wake(network, node);
	dad_start(network_node(network, node));
	network_wake(network, node);
}

static void assert_conflicts(unsigned int nodes)
{
	for (int node = 0; node < NODES; node++)
		assert_int_equal(
			network_node(network, node)->dad->conflicts.count,
			nodes >> node & 1);
}

static void take_an_address(void)
{
	network_link_chain(network);
	for (int node = 0; node < NODES; node++)
		start_dad(node);
	network_run(network, 10000);
	tap.packets = 0;
	network_flow(network, 0, NODES - 1, 100000);
	assert_int_equal(tap.packets, 0);
	assert_conflicts(0);

	set_alias(5, 0, 1);
	network_run(network, 3000);
	assert_conflicts(1 << 0 | 1 << 5);
	network_run(network, 200000);
	assert_conflicts(1 << 0 | 1 << 5);
	set_alias(5, 0, 0);
	network_run(network, 90000);
	assert_conflicts(0);
}

TEST(only_nodes_in_conflict_report_it)
{
	under_each(take_an_address);
}

/* Whether node 1 objects to a CLAIM that has these address blocks. */
static bool objects_to(const char *blocks)
{
	static unsigned int sequence;
	struct span packet = hex_read(blocks);
	char hex[200];

	snprintf(hex, sizeof(hex),
		 "00 f3 f3 %04zx c6120001 01 00 %04x 000b 82 10 08 %016x %s",
		 25 + packet.length, ++sequence, 7, blocks);
	packet = hex_read(hex);
	tap.packets = 0;
	network_inject(network, 0, 1, packet.bytes, packet.length);
	network_run(network, 1000);
	return tap.packets;
}

TEST(only_a_tlv_makes_an_address_a_claim_unless_the_sender_is_released)
{
	network_use_family(FAMILY_IPV4);
	network = network_create("maras", NULL, 2, 1);
	service_tap_start(&tap, network);
	network_link_chain(network);
	start_dad(1);
	network_run(network, 10000);
	assert_true(objects_to("01 00 c6120002 0002 80 00"));
	assert_true(objects_to("01 00 c6120002 0000"));
	assert_false(objects_to("01 00 c6120002 0002 c8 00"));
	assert_false(objects_to("02 00 c6120001 c6120002 0003 80 40 00"));
	network_destroy(network);
}

/* No DAD probe is due, as when two meshes have merged. */
static void discover_past_a_conflict(void)
{
	struct node *duplicate = network_node(network, 5);

	if (!protocol_find_command(duplicate->setup.protocol, "paths"))
		return;
	network_link_chain(network);
	for (int node = 0; node < NODES; node++)
		start_dad(node);
	network_run(network, 30000);
	duplicate->setup.prefix.address = network_address(0);
	network_run(network, 30000);
	assert_conflicts(0);
	network_flow(network, 0, UNUSED, 5000);
	assert_conflicts(1 << 0 | 1 << 5);
}

TEST(path_discovery_reveals_a_conflict)
{
	under_each(discover_past_a_conflict);
}

static void weather_faults(void)
{
	struct prng prng;

	prng_seed(&prng, 1, 0);
	network_link_grid(network, 3, 1.5);
	for (int node = 0; node < NODES; node++)
		start_dad(node);
	network_run(network, 10000);
	tap.packets = 0;
	network_impair_control(
		network, &(struct network_impairment){ 0.2, 0.1, 0.15, 300 });
	for (int step = 0; step < 200; step++) {
		network_fail(network, 1 + (int)prng_below(&prng, NODES - 2),
			     prng_below(&prng, 2));
		network_flow(network, 0, NODES - 1, 1000);
	}
	assert_int_equal(tap.packets, 0);
}

TEST(faults_raise_no_suspicion)
{
	under_each(weather_faults);
}

static void restart_after_a_probe(void)
{
	network_link_chain(network);
	start_dad(0);
	dad_send(network_node(network, 0));
	network_wake(network, 0);
	while (!tap.packets)
		network_run(network, 1);
	network_restart(network, 0);
	start_dad(0);
	network_run(network, 10000);
	assert_conflicts(0);
}

TEST(an_earlier_run_is_no_conflict)
{
	under_each(restart_after_a_probe);
}
