// SPDX-License-Identifier: GPL-2.0-only
/* Keys and replay protection, packet by packet, under a protocol that only counts. */
#include "marasd/core/node.h"
#include "support/hex.h"
#include "support/network.h"
#include "support/unit.h"

#define OUTBOX_LIMIT 64

struct packet {
	struct address from;
	struct datagram datagram;
	uint8_t bytes[AUTHENTICATED_MAX_LENGTH];
};

struct host {
	int number;
	struct node *node;
	struct packet outbox[OUTBOX_LIMIT];
	size_t sent;
	/* Messages that reached its protocol. */
	unsigned int received;
	uint8_t radio;
	/* The last byte of the link address that it last gave the module. */
	uint8_t told_radio;
	unsigned int warnings;
	char warning[200];
};

static const struct keyring red = { 1, { { 1 } } };
static const struct keyring blue = { 1, { { 2 } } };
static const struct keyring both = { 2, { { 1 }, { 2 } } };
static const struct keyring none;

static struct host a, b, c;
static int64_t now_ms;

static bool host_send(void *context, const struct neighbour *to,
		      const struct datagram *datagram)
{
	struct host *host = context;
	struct packet *packet = &host->outbox[host->sent++ % OUTBOX_LIMIT];

	packet->from = network_address(host->number);
	packet->datagram = *datagram;
	memcpy(packet->bytes, datagram->bytes, datagram->length);
	return true;
}

static bool host_set_neighbour(void *context, const struct neighbour *neighbour)
{
	struct host *host = context;

	if (table_find(node_neighbours(host->node), neighbour))
		host->told_radio = neighbour->link_address[5];
	return true;
}

static void host_delete_neighbour(void *host, const struct neighbour *neighbour)
{
}

static void host_link_address(void *context, uint32_t ifindex, uint8_t *address)
{
	const struct host *host = context;

	memcpy(address, (uint8_t[]){ 2, 0, 0, 0, 0, host->radio }, 6);
}

static void host_warn(void *context, const char *text)
{
	struct host *host = context;

	host->warnings++;
	snprintf(host->warning, sizeof(host->warning), "%s", text);
}

static const struct platform_ops platform = {
	.send = host_send,
	.set_neighbour = host_set_neighbour,
	.delete_neighbour = host_delete_neighbour,
	.link_address = host_link_address,
	.warn = host_warn,
};

static void counter_start(void *state, struct node *node, const void *settings)
{
	*(struct host **)state = node->setup.context;
}

static void counter_stop(void *state)
{
}

static void counter_receive(void *state, struct neighbour *from,
			    const struct message *message)
{
	(*(struct host **)state)->received++;
}

static void counter_lose(void *state, struct neighbour *neighbour)
{
}

static const struct protocol_ops counter = {
	.state_size = sizeof(struct host *),
	.message_type = 224,
	.start = counter_start,
	.stop = counter_stop,
	.receive = counter_receive,
	.neighbour_lost = counter_lose,
};

static void wait_ms(int64_t duration_ms)
{
	now_ms += duration_ms;
	node_advance(a.node, now_ms);
	node_advance(b.node, now_ms);
	node_advance(c.node, now_ms);
}

static void start(struct host *host, const struct keyring *keyring)
{
	struct node_setup setup = {
		.protocol = &counter,
		.platform = &platform,
		.context = host,
		.prefix = { network_address(host->number), 16 },
	};

	stack_destroy(host->node);
	host->node = stack_create(&setup, now_ms);
	host->sent = 0;
	host->received = 0;
	auth_set_keys(host->node, keyring);
}

void unit_set_up(void)
{
	now_ms = 1000;
	a = (struct host){ .number = 0, .radio = 0xa };
	b = (struct host){ .number = 1, .radio = 0xb };
	c = (struct host){ .number = 2, .radio = 0xc };
	start(&a, &red);
	start(&b, &red);
	start(&c, &red);
	wait_ms(1000);
}

void unit_tear_down(void)
{
	stack_destroy(a.node);
	stack_destroy(b.node);
	stack_destroy(c.node);
}

/* A message to @to, or with NULL to all. Nobody has heard it yet. */
static struct packet say(struct host *host, const struct host *to)
{
	struct neighbour neighbour = {
		.address = network_address(to ? to->number : 0), .ifindex = 1
	};
	struct message_writer writer;

	message_begin(&writer, 224, 4, &(struct message_header){ 0 });
	node_send(host->node, to ? &neighbour : NULL, &writer);
	return host->outbox[--host->sent % OUTBOX_LIMIT];
}

/* Returns whether it reached the protocol at once. */
static bool hear(struct host *host, struct packet packet)
{
	unsigned int before = host->received;

	packet.datagram.bytes =
		hex_copy(packet.bytes, packet.datagram.length).bytes;
	stack_receive(host->node, &(struct neighbour_key){ packet.from, 1 },
		      &packet.datagram);
	return host->received > before;
}

static size_t pass(struct host *from, struct host *to)
{
	size_t count = from->sent;

	for (size_t i = 0; i < count; i++)
		hear(to, from->outbox[i]);
	from->sent = 0;
	return count;
}

/* Lets them finish their handshakes; returns how many packets that took. */
static size_t talk(struct host *one, struct host *other)
{
	size_t total = 0;

	wait_ms(10);
	while (one->sent || other->sent) {
		total += pass(one, other);
		total += pass(other, one);
		assert_in_range(total, 1, 10);
	}
	return total;
}

static void meet(struct host *one, struct host *other)
{
	hear(other, say(one, NULL));
	talk(one, other);
	wait_ms(1000);
}

static uint64_t count(const struct host *host, enum node_counter which)
{
	return host->node->counters[which];
}

TEST(three_packets_prove_both_and_save_the_first)
{
	assert_false(hear(&b, say(&a, NULL)));
	assert_int_equal(node_neighbours(b.node)->count, 0);
	assert_int_equal(talk(&a, &b), 3);
	assert_int_equal(b.received, 1);
	assert_int_equal(b.told_radio, 0xa);
	assert_true(hear(&a, say(&b, &a)));
	assert_int_equal(a.told_radio, 0xb);
}

TEST(challenges_that_cross_end_too)
{
	hear(&b, say(&a, NULL));
	hear(&a, say(&b, NULL));
	talk(&a, &b);
	assert_int_equal(a.received, 1);
	assert_int_equal(b.received, 1);
}

TEST(each_packet_counts_once)
{
	struct packet first = say(&a, NULL), second;

	hear(&b, first);
	hear(&b, first);
	talk(&a, &b);
	second = say(&a, &b);
	assert_true(hear(&b, second));
	assert_false(hear(&b, second));
	assert_false(hear(&b, first));
	assert_int_equal(b.received, 2);
	assert_int_equal(count(&b, NODE_REPLAYED), 2);
	assert_int_equal(talk(&a, &b), 0);
}

TEST(unicast_may_overtake_broadcast)
{
	struct packet broadcast;

	meet(&a, &b);
	broadcast = say(&a, NULL);
	assert_true(hear(&b, say(&a, &b)));
	assert_true(hear(&b, broadcast));
}

TEST(old_packet_is_not_saved_by_its_challenge)
{
	struct packet old = say(&a, NULL);

	wait_ms(300);
	hear(&b, old);
	assert_int_equal(talk(&a, &b), 3);
	assert_int_equal(b.received, 0);
}

TEST(peer_that_returns_needs_no_challenge)
{
	meet(&a, &b);
	/* A day in which its clock loses 100 parts in a million. */
	wait_ms(86400000);
	a.node->auth->index_ms += 8640;
	assert_int_equal(node_neighbours(b.node)->count, 0);
	assert_true(hear(&b, say(&a, NULL)));
	assert_int_equal(talk(&a, &b), 0);
}

TEST(what_was_sent_out_of_range_cannot_be_played_later)
{
	struct packet unheard;

	meet(&a, &b);
	unheard = say(&a, NULL);
	wait_ms(6000);
	assert_false(hear(&b, unheard));
	talk(&a, &b);
	assert_int_equal(b.received, 1);
	assert_int_equal(node_neighbours(b.node)->count, 0);
}

TEST(sender_restarts)
{
	struct packet old;

	meet(&a, &b);
	old = say(&a, NULL);
	a.radio = 0xaa;
	start(&a, &red);
	meet(&a, &b);
	assert_int_equal(b.received, 2);
	assert_int_equal(b.told_radio, 0xaa);

	assert_false(hear(&b, old));
	talk(&a, &b);
	assert_int_equal(b.received, 2);
	assert_true(hear(&b, say(&a, NULL)));
}

TEST(receiver_restarts)
{
	struct packet taken;

	meet(&a, &b);
	taken = say(&a, NULL);
	assert_true(hear(&b, taken));
	wait_ms(1);
	start(&b, &red);
	hear(&b, taken);
	talk(&a, &b);
	assert_int_equal(b.received, 0);
	assert_true(hear(&b, say(&a, NULL)));
}

TEST(recorded_handshake_proves_nothing)
{
	struct packet hello = say(&a, NULL), reply;

	hear(&b, hello);
	wait_ms(10);
	pass(&b, &a);
	reply = a.outbox[0];
	start(&b, &red);
	wait_ms(1000);
	hear(&b, hello);
	wait_ms(10);
	hear(&b, reply);
	assert_false(hear(&b, say(&a, NULL)));
	assert_int_equal(b.received, 0);
}

TEST(late_reply_proves_nothing)
{
	hear(&b, say(&a, NULL));
	wait_ms(10);
	pass(&b, &a);
	wait_ms(6000);
	pass(&a, &b);
	assert_false(hear(&b, say(&a, NULL)));
}

TEST(counter_that_runs_out_takes_a_new_index)
{
	meet(&a, &b);
	wait_ms(UINT32_MAX);
	assert_false(hear(&b, say(&a, NULL)));
	talk(&a, &b);
	assert_int_equal(b.received, 2);
}

TEST(every_bit_and_address_is_covered)
{
	struct packet good, bad;

	meet(&a, &b);
	meet(&c, &b);
	meet(&a, &c);
	good = say(&a, &b);
	for (size_t bit = 0; bit < 8 * good.datagram.length; bit++) {
		bad = good;
		bad.bytes[bit / 8] ^= 1 << bit % 8;
		assert_false(hear(&b, bad));
	}
	for (bad = good; bad.datagram.length--;)
		assert_false(hear(&b, bad));
	assert_int_equal(count(&b, NODE_UNPROVEN), 2);

	b.node->counters[NODE_WRONG_KEY] = 0;
	bad = good;
	bad.from = network_address(c.number);
	hear(&b, bad);
	bad = good;
	bad.datagram.is_broadcast = true;
	hear(&b, bad);
	bad = good;
	bad.datagram.ttl++;
	hear(&b, bad);
	hear(&c, good);
	assert_int_equal(count(&b, NODE_WRONG_KEY), 3);
	assert_int_equal(count(&c, NODE_WRONG_KEY), 1);
	assert_true(hear(&b, good));
}

static void assert_refuses(struct host *host, enum node_counter reason,
			   const char *warning)
{
	assert_int_not_equal(count(host, reason), 0);
	assert_int_equal(host->warnings, 1);
	assert_non_null(strstr(host->warning, warning));
	assert_int_equal(host->received, 0);
	assert_int_equal(node_neighbours(host->node)->count, 0);
	assert_int_equal(host->node->auth->peers.count, 0);
}

TEST(both_sides_see_another_key)
{
	start(&a, &blue);
	meet(&a, &b);
	meet(&a, &b);
	assert_refuses(&b, NODE_WRONG_KEY, "198.18.0.1: its key is not");
	assert_refuses(&a, NODE_WRONG_KEY, "198.18.0.2: its key is not");
}

TEST(both_sides_see_that_the_speaker_has_no_key)
{
	start(&a, &none);
	meet(&a, &b);
	assert_refuses(&b, NODE_UNAUTHENTICATED, "it has no key");
	assert_refuses(&a, NODE_KEY_NEEDED, "this node has none");
}

TEST(olsrv2_router_is_not_taken_for_a_node)
{
	/* A packet sequence number, and a HELLO with its interval and validity. */
	struct span hello = hex_read(
		"08 0001 00 83 0012 c6120001 0008 00 10 01 58 01 10 01 72");
	struct packet packet = say(&a, NULL);

	packet.datagram.length = hello.length;
	memcpy(packet.bytes, hello.bytes, hello.length);
	hear(&b, packet);
	address_parse(&packet.from, "169.254.0.1");
	hear(&b, packet);
	assert_int_equal(count(&b, NODE_UNAUTHENTICATED), 0);
	assert_int_equal(count(&b, NODE_FOREIGN_ADDRESS), 0);
	assert_int_equal(count(&b, NODE_OTHER_PROTOCOL), 2);
	assert_int_equal(b.warnings, 0);
	assert_int_equal(b.sent, 0);
}

TEST(both_sides_see_that_the_listener_has_no_key)
{
	start(&b, &none);
	meet(&a, &b);
	assert_refuses(&a, NODE_UNAUTHENTICATED, "it has no key");
	assert_refuses(&b, NODE_KEY_NEEDED, "this node has none");
}

TEST(many_unknown_senders_cause_few_lines_and_one_notice)
{
	struct packet packet = say(&a, NULL);

	for (int i = 10; i < 10000; i++) {
		packet.from = network_address(i);
		hear(&b, packet);
		wait_ms(1);
	}
	assert_in_range(b.warnings, 1, AUTH_REFUSAL_LIMIT + 1);
	assert_int_equal(b.sent, 1);
}

TEST(one_shared_key_is_enough_until_it_is_withdrawn)
{
	meet(&a, &b);
	auth_set_keys(a.node, &both);
	assert_true(hear(&b, say(&a, NULL)));
	assert_true(hear(&a, say(&b, NULL)));
	auth_set_keys(b.node, &blue);
	wait_ms(100);
	meet(&a, &b);
	assert_int_equal(b.received, 3);
	assert_true(hear(&a, say(&b, NULL)));
	auth_set_keys(a.node, &red);
	assert_false(hear(&b, say(&a, NULL)));
}

TEST(one_way_link_is_challenged_with_backoff)
{
	for (int i = 0; i < 6000; i++) {
		hear(&b, say(&a, NULL));
		wait_ms(10);
	}
	assert_in_range(b.sent, 8, 12);
}

TEST(forged_peers_push_out_no_real_one)
{
	meet(&a, &b);
	for (c.number = 10; c.number < 2 * AUTH_PEER_LIMIT; c.number++) {
		start(&c, &red);
		hear(&b, say(&c, NULL));
		wait_ms(1);
	}
	assert_int_equal(b.node->auth->peers.count, AUTH_PEER_LIMIT);
	assert_in_range(count(&b, NODE_CHALLENGES), 1, 200 * 6);
	assert_true(hear(&b, say(&a, NULL)));

	wait_ms(100);
	b.sent = 0;
	start(&c, &red);
	meet(&b, &c);
	assert_true(hear(&b, say(&c, NULL)));

	/* If it speaks first, it waits for the next challenge to the group. */
	start(&c, &red);
	wait_ms(2000);
	meet(&c, &b);
	pass(&c, &b);
	assert_true(hear(&b, say(&c, NULL)));
}

static size_t say_both_forms(struct host *from, struct host *to)
{
	unsigned int before = to->received;
	struct packet plain = say(from, NULL);

	assert_int_equal(pass(from, to), 1);
	hear(to, plain);
	return to->received - before;
}

TEST(packet_in_both_forms_counts_once)
{
	meet(&a, &b);
	meet(&a, &c);
	auth_set_optional(a.node, true);
	auth_set_optional(b.node, true);
	assert_int_equal(say_both_forms(&a, &b), 1);
	assert_int_equal(say_both_forms(&a, &c), 1);
	assert_int_equal(c.warnings, 0);
	start(&c, &none);
	assert_int_equal(say_both_forms(&a, &c), 1);
}

TEST(copy_without_a_mac_is_never_accepted_where_keys_are_needed)
{
	meet(&a, &b);
	auth_set_optional(a.node, true);
	assert_false(hear(&b, say(&a, NULL)));
	assert_int_equal(count(&b, NODE_UNAUTHENTICATED), 1);
}

/* Returns @a's reply to the challenge that @b sent to all. */
static struct packet reply_to_group(void)
{
	b.node->auth->repaid_ms = now_ms + 60000;
	hear(&b, say(&a, NULL));
	wait_ms(10);
	assert_true(b.outbox[0].datagram.is_broadcast);
	assert_int_equal(pass(&b, &a), 1);
	wait_ms(20);
	assert_int_equal(a.sent, 1);
	return a.outbox[--a.sent];
}

TEST(reply_to_a_group_proves_its_sender_once)
{
	struct packet reply = reply_to_group(), old;

	hear(&c, reply);
	assert_false(hear(&c, say(&a, NULL)));
	hear(&b, reply);
	assert_int_equal(b.received, 1);
	assert_int_equal(b.told_radio, 0xa);
	old = say(&a, NULL);
	assert_true(hear(&b, old));

	start(&a, &red);
	meet(&b, &a);
	assert_true(hear(&b, say(&a, NULL)));
	hear(&b, reply);
	assert_false(hear(&b, old));
}

TEST(reply_to_a_group_is_void_when_late_or_after_a_change_of_keys)
{
	struct packet reply = reply_to_group();

	auth_set_keys(b.node, &both);
	auth_set_keys(b.node, &red);
	hear(&b, reply);
	assert_false(hear(&b, say(&a, NULL)));

	start(&b, &red);
	reply = reply_to_group();
	wait_ms(5000);
	hear(&b, reply);
	assert_false(hear(&b, say(&a, NULL)));
}
