// SPDX-License-Identifier: GPL-2.0-only
/* Which gateway each node of a row chooses, and how soon it gives up a dead one. */
#include "marasd/services/uplink.h"
#include "support/service_tap.h"
#include "support/unit.h"

#define NODES 8
#define LAST (NODES - 1)
#define STEP_MS 50

static struct network *network;
static struct uplinks uplinks[NODES];
static bool is_dead[NODES], was_probed[NODES][NODES];
static unsigned int probes[NODES];
static struct service_tap tap;

static void ignore_change(struct uplinks *changed)
{
}

static void probe(struct uplinks *from, const struct address *gateway)
{
	int to = network_node_number(gateway);

	probes[from - uplinks]++;
	if (to < NODES)
		was_probed[from - uplinks][to] = true;
}

static uint32_t none_sent(struct uplinks *from)
{
	return 0;
}

static void row_of(enum family family)
{
	static const struct uplinks_ops ops = { ignore_change, probe,
						none_sent };

	network_use_family(family);
	network = network_create("maras", NULL, NODES, 1);
	network_link_chain(network);
	service_tap_start(&tap, network);
	memset(is_dead, 0, sizeof(is_dead));
	memset(probes, 0, sizeof(probes));
	for (int node = 0; node < NODES; node++) {
		uplinks_start(&uplinks[node], network_node(network, node),
			      &ops);
		uplinks[node].is_in_use = true;
	}
}

void unit_set_up(void)
{
	row_of(FAMILY_IPV4);
}

void unit_tear_down(void)
{
	network_destroy(network);
}

/* A probe is a packet each way, and is answered while both ends live. */
static void answer(int from, int to)
{
	struct address gateway = network_address(to);

	was_probed[from][to] = false;
	if (is_dead[from] || is_dead[to])
		return;
	network_send(network, from, to, 64);
	network_send(network, to, from, 64);
	network_wake(network, from);
	uplinks_echo(&uplinks[from], &gateway);
	network_wake(network, from);
}

static void run(int duration_ms)
{
	for (; duration_ms > 0; duration_ms -= STEP_MS) {
		network_run(network, STEP_MS);
		for (int i = 0; i < NODES * NODES; i++)
			if (was_probed[i / NODES][i % NODES])
				answer(i / NODES, i % NODES);
	}
}

static void offer(int node, uint32_t speed_kbps)
{
	network_wake(network, node);
	uplinks_offer(&uplinks[node],
		      &(struct uplink_offer){ .speed_kbps = speed_kbps });
	network_wake(network, node);
}

static void two_gateways(void)
{
	offer(0, 1000);
	offer(LAST, 1000);
	run(20000);
}

/* The gateways of nodes 1 to 6, as digits. */
static const char *choices(void)
{
	static char text[NODES];

	for (int node = 1; node < LAST; node++)
		text[node - 1] =
			(char)(address_is_any(&uplinks[node].chosen) ?
				       '-' :
				       '0' + network_node_number(
						     &uplinks[node].chosen));
	return text;
}

static const struct uplink *known(int node, int gateway)
{
	struct address address = network_address(gateway);

	return table_find(&uplinks[node].table, &address);
}

/* Node 1 hears an offer with rows of that TLV. */
static void hear(int gateway, uint8_t tlv, const struct message_row *rows,
		 size_t count)
{
	static uint16_t sequence;
	struct message_header header = { .originator = network_address(gateway),
					 .hop_limit = 255,
					 .has_hop_count = true,
					 .has_sequence = true,
					 .sequence = sequence++ };
	struct message_writer writer;

	message_begin(&writer, UPLINK_MESSAGE_TYPE,
		      address_length(&header.originator), &header);
	message_add_number(&writer, 130, UINT32_MAX);
	message_add_number(&writer, 131, 1);
	message_add_rows(&writer, &(struct message_layout){ 1, { { tlv, 1 } } },
			 rows, count);
	assert_true(message_end(&writer));
	network_inject(network, 0, 1, writer.bytes, writer.length);
	network_run(network, 20);
}

TEST(only_gateways_send)
{
	run(30000);
	assert_int_equal(tap.packets, 0);
	two_gateways();
	assert_true(probes[0] && probes[LAST]);
	for (int node = 1; node < LAST; node++)
		assert_int_equal(probes[node], 0);
}

TEST(the_choice_goes_by_distance_and_speed)
{
	two_gateways();
	assert_string_equal(choices(), "000777");
	offer(LAST, 16000);
	run(1000);
	assert_string_equal(choices(), "077777");
	/* Node 3 would gain too little by going back. */
	offer(LAST, 1400);
	run(1000);
	assert_string_equal(choices(), "007777");
}

TEST(a_slow_link_outweighs_hops)
{
	network_use_radios(network);
	for (int node = 0; node < LAST; node++)
		network_set_rate(network, node, node + 1, node ? 54000 : 1000,
				 -40);
	two_gateways();
	run(40000);
	assert_string_equal(choices(), "777777");
}

TEST(a_dead_gateway_is_avoided_soon_and_abandoned_later)
{
	two_gateways();
	is_dead[0] = true;
	network_fail(network, 0, true);
	run(2400);
	assert_string_equal(choices(), "777777");
	assert_false(known(1, 0)->is_abandoned);
	run(5000);
	assert_true(known(1, 0)->is_abandoned);
	run(30000);
	assert_null(known(1, 0));
}

TEST(a_withdrawal_is_obeyed_at_once)
{
	two_gateways();
	offer(0, 0);
	run(300);
	assert_string_equal(choices(), "777777");
}

TEST(a_false_report_is_denied)
{
	two_gateways();
	hear(9, 129, &(struct message_row){ network_address(0), { 1 } }, 1);
	run(600);
	for (int node = 1; node < NODES; node++)
		assert_int_equal(known(node, 0)->down_ms, 0);
}

TEST(strays_visit_each_gateway_once)
{
	struct address first = network_address(3), next;

	offer(3, 1000);
	two_gateways();
	next = uplinks_next(&uplinks[3], &first);
	assert_int_equal(network_node_number(&next), LAST);
	next = uplinks_next(&uplinks[LAST], &first);
	assert_int_equal(network_node_number(&next), 0);
	next = uplinks_next(&uplinks[0], &first);
	assert_true(address_is_any(&next));
}

TEST(offers_are_checked_and_bounded)
{
	static const char *const sources[] = {
		"2000::/3",	   "fe80::/64",	      "2001:db8::1/64",
		"2001:db8:1::/48", "2001:db8:2::/48", "2001:db8:3::/48",
		"2001:db8:4::/48", "2001:db8:5::/48",
	};
	struct message_row rows[sizeof(sources) / sizeof(*sources)];
	const size_t count = sizeof(rows) / sizeof(*rows);
	struct prefix prefix;

	network_destroy(network);
	row_of(FAMILY_IPV6);
	for (size_t i = 0; i < count; i++) {
		assert_true(prefix_parse(&prefix, sources[i]));
		rows[i] = (struct message_row){ prefix.address,
						{ prefix.bits } };
	}
	for (int gateway = 10; gateway < 20 + UPLINK_LIMIT; gateway++)
		hear(gateway, 128, rows, count);
	assert_int_equal(uplinks[1].table.count, UPLINK_LIMIT);
	assert_int_equal(known(1, 10)->offer.source_count, UPLINK_MAX_SOURCES);
	for (size_t i = 0; i < UPLINK_MAX_SOURCES; i++)
		assert_int_equal(known(1, 10)->offer.sources[i].bits, 48);
	/* However long they said that their word holds. */
	network_run(network, 301000);
	assert_int_equal(uplinks[1].table.count, 0);
}
