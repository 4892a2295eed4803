// SPDX-License-Identifier: GPL-2.0-only
/* eorp: naive Bayes, the stored history, and the in-process network. */
#include <sodium.h>
#include <stdlib.h>

#include "protocols/research/eorp/eorp.h"
#include "support/network.h"
#include "support/unit.h"

#define NODES 32
#define SETTLE_MS 16000
/* Routes are deleted by then. */
#define FORGET_MS 30000
#define GRID 25

/* The paper's figures 1 and 2. */
enum {
	S,
	A,
	B,
	C,
	D,
	EXAMPLE
};

static struct network *network;
static unsigned int requests[NODES], forced_requests, errors;
/*
 * The extension of each node's last request, and of its last reply to each
 * node.
 */
static struct aodv_extension requested[NODES], answered[NODES][NODES];

static void record(void *context, int from, int to,
		   const struct datagram *datagram)
{
	struct aodv_message message;

	assert_true(aodv_wire_read(&message, datagram->bytes, datagram->length,
				   FAMILY_IPV4));
	if (message.type == AODV_REQUEST) {
		requests[from]++;
		forced_requests += message.request.extension.is_forced;
		requested[from] = message.request.extension;
	} else if (message.type == AODV_REPLY && to >= 0) {
		answered[from][to] = message.reply.extension;
	}
	errors += message.type == AODV_ERROR;
}

/* Returns how many requests were sent since the last call. */
static unsigned int take_requests(void)
{
	unsigned int sum = 0;

	for (int i = 0; i < NODES; i++)
		sum += requests[i];
	memset(requests, 0, sizeof(requests));
	forced_requests = 0;
	errors = 0;
	return sum;
}

void unit_tear_down(void)
{
	assert_int_equal(network_finish(&network), 0);
}

static void start(const char *options, int nodes, uint64_t seed)
{
	unit_tear_down();
	network = network_create("eorp", options, nodes, seed);
	network_set_tap(network, record, NULL);
	network_watch_cycles(network);
	network_run(network, SETTLE_MS);
	take_requests();
}

static void start_example(const char *options, uint64_t seed)
{
	start(options, EXAMPLE, seed);
	for (int relay = A; relay <= C; relay++) {
		network_link(network, S, relay, 1);
		network_link(network, relay, D, 1);
	}
}

static struct history *history_of(int node)
{
	return &((struct eorp *)network_node(network, node)->state)->history;
}

static void learn(struct history *history, struct attributes attributes,
		  int yes, int no)
{
	for (int i = 0; i < yes + no; i++)
		*history_add(history) = (struct record){
			.attributes = attributes, .is_answered = i < yes
		};
}

/* Returns a bit for each of the node's next hops. */
static uint32_t next_hops(int node, int destination)
{
	struct route_view route;
	uint32_t hops = 0;

	if (!network_route(network, node, node, destination, &route))
		return 0;
	for (size_t i = 0; i < route.next_hop_count; i++) {
		assert_float_equal(route.next_hops[i].weight, 1, 0);
		hops |= 1U << network_node_number(
				&route.next_hops[i].neighbour->address);
	}
	return hops;
}

static void assert_affinity(struct aodv_extension extension, double expected)
{
	assert_true(extension.is_present);
	assert_float_equal((double)extension.affinity / AODV_AFFINITY_UNIT,
			   expected, 1e-6);
}

TEST(affinity_is_the_product_of_section_3b)
{
	struct attributes near = { network_address(1), network_address(2), 0,
				   600 };
	struct attributes other = { network_address(3), .region = 7,
				    .minute = 659 };
	struct attributes late = near;
	struct history history = { 0 };
	struct prediction prediction;
	double no;

	late.minute = 660;
	learn(&history, near, 3, 1);
	learn(&history, other, 1, 3);
	learn(&history, late, 2, 0);
	prediction = history_predict(&history, &near, 24);
	assert_float_equal(prediction.affinity, 0.6 * 5 / 6 * 5 / 6 * 4 / 6,
			   1e-6);
	no = 0.4 * 1 / 4 * 1 / 4 * 4 / 4;
	assert_float_equal(prediction.probability,
			   prediction.affinity / (prediction.affinity + no),
			   1e-6);
	assert_int_equal(prediction.evidence, 6);

	near.destination = network_address(9);
	prediction = history_predict(&history, &near, 1);
	assert_float_equal(prediction.affinity, 0.6 * 0.001 * 5 / 6, 1e-9);
}

/* The figures' own numbers are not in the paper's text; their order is. */
TEST(the_papers_example)
{
	const int answers[] = { [S] = 9, [A] = 6, [B] = 3, [C] = 8 };

	for (uint64_t seed = 1; seed <= 10; seed++) {
		start_example("time-slots=1", seed);
		for (int node = S; node <= C; node++) {
			struct attributes attributes = {
				.destination = network_address(D)
			};

			if (node != S)
				attributes.neighbour = network_address(S);
			learn(history_of(node), attributes, answers[node],
			      10 - answers[node]);
		}
		assert_int_equal(network_flow(network, S, D, 1000), 10);
		assert_affinity(requested[S], 0.9);
		for (int relay = A; relay <= C; relay++) {
			double sum = 0.9 + answers[relay] / 10.0;

			assert_affinity(requested[relay], sum);
			assert_affinity(answered[D][relay], sum + 1);
			assert_affinity(answered[relay][S], sum + 1);
			assert_true(
				history_at(history_of(relay), 0)->is_answered);
		}
		assert_int_equal(next_hops(S, D), 1 << C | 1 << A);
	}
}

/* Node 0 hears a request for node 9, which is absent, from node 10 + @id. */
static void hear_request(int from, uint32_t id, uint8_t hops,
			 struct aodv_extension extension)
{
	struct aodv_message message = { .type = AODV_REQUEST };
	uint8_t bytes[AODV_MAX_LENGTH];
	struct datagram datagram = { bytes, 0, 5, true, false };

	message.request = (struct aodv_request){
		.unknown_sequence = true,
		.hops = hops,
		.id = id,
		.destination = network_address(9),
		.originator = network_address(10 + (int)id),
		.extension = extension,
	};
	message.request.extension.is_present = true;
	datagram.length = aodv_wire_write(&message, bytes, FAMILY_IPV4);
	network_wake(network, 0);
	stack_receive(network_node(network, 0),
		      &(struct neighbour_key){ network_address(from), 1 },
		      &datagram);
	network_wake(network, 0);
}

static void inject_request(uint32_t id, uint32_t affinity, bool is_forced)
{
	hear_request(1, id, 0,
		     (struct aodv_extension){ .is_forced = is_forced,
					      .region = 7,
					      .affinity = affinity });
	network_run(network, 50);
}

static unsigned long counter(int node, int which)
{
	return network_node(network, node)->counters[which];
}

TEST(a_request_below_the_stored_affinity_is_dropped)
{
	start("least-evidence=100 region=4", 2, 1);
	inject_request(1, 500, false);
	assert_int_equal(take_requests(), 1);
	inject_request(2, 499, false);
	assert_int_equal(take_requests(), 0);
	inject_request(3, 501, false);
	inject_request(4, 0, true);
	assert_int_equal(take_requests(), 2);
	network_run(network, 3000);
	inject_request(5, 0, false);
	assert_int_equal(take_requests(), 1);

	assert_int_equal(counter(0, EORP_REQUESTS_SENT), 4);
	assert_int_equal(counter(0, EORP_LOW_AFFINITY), 1);
	assert_int_equal(counter(0, EORP_LOW_CHANCE), 0);
	assert_int_equal(requested[0].region, 4);
	assert_int_equal(history_at(history_of(0), 0)->attributes.region, 7);
	assert_true(address_is_any(
		&history_at(history_of(0), 0)->attributes.neighbour));
}

TEST(the_best_copy_is_relayed_unless_it_came_further)
{
	start("jitter-ms=1000", 4, 1);
	hear_request(1, 1, 2, (struct aodv_extension){ .affinity = 100 });
	hear_request(2, 1, 2, (struct aodv_extension){ .affinity = 200 });
	hear_request(3, 1, 3, (struct aodv_extension){ .affinity = 300 });
	network_run(network, 1100);
	assert_int_equal(take_requests(), 1);
	assert_int_equal(requested[0].affinity, 200);
	assert_int_equal(next_hops(0, 11), 1 << 2);
}

/* Requests were answered from region 7 at this time of day, and not otherwise. */
TEST(region_and_time_decide_what_is_relayed)
{
	for (int differs = 0; differs < 3; differs++) {
		struct attributes good = { network_address(9), .region = 7 },
				  bad;

		start(NULL, 2, 1);
		good.minute = eorp_minute(network_node(network, 0)->state);
		bad = good;
		if (differs == 1)
			good.region = 8;
		if (differs == 2)
			good.minute = (good.minute + 720) % MINUTES_PER_DAY;
		learn(history_of(0), good, 5, 0);
		learn(history_of(0), bad, 0, 5);
		inject_request(1, 0, false);
		assert_int_equal(take_requests(), !differs);
		assert_int_equal(counter(0, EORP_LOW_CHANCE), !!differs);
	}
}

/* B stands between the source and the other two relays. */
TEST(a_relay_keeps_the_reply_with_the_higher_affinity)
{
	for (uint64_t seed = 1; seed <= 10; seed++) {
		struct attributes attributes = {
			.destination = network_address(D),
			.neighbour = network_address(B)
		};
		int better = seed % 2 ? A : C;

		start("time-slots=1", EXAMPLE, seed);
		network_link(network, S, B, 1);
		for (int relay = A; relay <= C; relay += C - A) {
			network_link(network, B, relay, 1);
			network_link(network, relay, D, 1);
			learn(history_of(relay), attributes, 5,
			      relay == better ? 1 : 5);
		}
		assert_int_equal(network_flow(network, S, D, 500), 5);
		assert_int_equal(next_hops(B, D), 1 << better);
		assert_affinity(answered[B][S], 1 + 5.0 / 6);
	}
}

TEST(a_relay_with_a_route_answers_if_it_may)
{
	for (int may = 0; may < 2; may++) {
		start(may ? "destination-only=no" : NULL, 4, 1);
		network_link_chain(network);
		network_flow(network, 1, 3, 1000);
		take_requests();
		assert_int_equal(network_flow(network, 0, 3, 1000), 10);
		assert_int_equal(take_requests(), may ? 1 : 3);
	}
}

TEST(the_two_paths_share_no_relay)
{
	unsigned int pairs = 0;

	for (uint64_t seed = 1; seed <= 20; seed++) {
		uint32_t first, passed = 0;

		start(NULL, GRID, seed);
		network_link_grid(network, 5, 1.5);
		assert_int_equal(network_flow(network, 10, 14, 500), 5);
		first = next_hops(10, 14);
		pairs += __builtin_popcount(first) == 2;
		for (; first; first &= first - 1) {
			for (int at = __builtin_ctz(first); at != 14;
			     at = __builtin_ctz(next_hops(at, 14))) {
				assert_false(passed & 1U << at);
				assert_int_equal(
					__builtin_popcount(next_hops(at, 14)),
					1);
				passed |= 1U << at;
			}
		}
	}
	print_message("# %u of 20 discoveries found two paths\n", pairs);
	assert_in_range(pairs, 10, 20);
}

TEST(discovery_waits_until_both_paths_are_gone)
{
	start_example(NULL, 1);
	network_flow(network, S, D, 1000);
	for (int left = 2; left; left--) {
		uint32_t hops = next_hops(S, D);

		assert_int_equal(__builtin_popcount(hops), left);
		assert_int_equal(requests[S], 1);
		network_fail(network, __builtin_ctz(hops), true);
		assert_in_range(network_flow(network, S, D, 3000), 29, 30);
	}
	assert_int_equal(requests[S], 2);
}

TEST(an_error_from_one_path_leaves_the_other)
{
	for (int which = 0; which < 2; which++) {
		uint32_t hops, broken;

		start_example("local-repair=no", 1);
		network_flow(network, S, D, 1000);
		hops = next_hops(S, D);
		broken = which ? hops & -hops : hops & (hops - 1);
		network_link(network, __builtin_ctz(broken), D, 0);
		network_flow(network, S, D, 3000);
		assert_int_equal(errors, 1);
		assert_int_equal(next_hops(S, D), hops & ~broken);
		assert_int_equal(requests[S], 1);
	}
}

TEST(a_relay_repairs_before_it_reports)
{
	start(NULL, 5, 1);
	for (int node = 0; node < 3; node++)
		network_link(network, node, node + 1, 1);
	network_flow(network, 0, 3, 2000);
	network_link(network, 1, 4, 1);
	network_link(network, 4, 3, 1);
	network_fail(network, 2, true);
	assert_int_equal(network_flow(network, 0, 3, 3000), 29);
	assert_int_equal(next_hops(1, 3), 1 << 4);
	assert_int_equal(
		network_node(network, 0)->counters[NODE_ROUTE_DISCOVERIES], 1);
}

/* Each path sees a packet less often than its relays keep a route. */
TEST(a_slow_flow_loses_nothing)
{
	for (int gap_ms = 1100; gap_ms < 3000; gap_ms += 200) {
		start(NULL, 6, 1);
		network_link_chain(network);
		network_link(network, 5, 0, 1);
		for (int i = 0; i < 50; i++) {
			network_send(network, 0, 3, 64);
			network_run(network, gap_ms);
		}
		assert_int_equal(network_totals(network)->delivered, 50);
	}
}

static unsigned int requests_of_a_discovery(int from, int to)
{
	network_run(network, FORGET_MS);
	take_requests();
	assert_int_equal(network_flow(network, from, to, 2000), 20);
	return take_requests();
}

TEST(history_saves_requests_yet_finds_a_moved_node)
{
	for (uint64_t seed = 1; seed <= 5; seed++) {
		unsigned int first, later = 0;

		start(NULL, GRID, seed);
		network_link_grid(network, 5, 1);
		first = requests_of_a_discovery(0, 3);
		for (int i = 0; i < 3; i++)
			later = requests_of_a_discovery(0, 3);
		assert_in_range(later, 3, first / 2);

		network_link(network, 3, 2, 0);
		network_link(network, 3, 4, 0);
		network_link(network, 3, 8, 0);
		network_link(network, 3, 21, 1);
		assert_in_range(requests_of_a_discovery(0, 3), GRID - 1,
				2 * GRID);
		for (int i = 0; i < 3; i++)
			later = requests_of_a_discovery(0, 3);
		assert_in_range(later, 5, GRID - 5);
	}
}

TEST(routes_never_form_a_cycle)
{
	const struct network_impairment impairment = { 0.1, 0.1, 0.2, 300 };

	for (uint64_t seed = 1; seed <= 10; seed++) {
		struct prng prng;

		prng_seed(&prng, seed, 1);
		start(NULL, 16, seed);
		network_link_grid(network, 4, 1.5);
		network_impair_control(network, &impairment);
		for (int step = 0; step < 400; step++) {
			int a = (int)prng_below(&prng, 16),
			    b = (int)prng_below(&prng, 16);

			if (a != b)
				network_link(network, a, b,
					     prng_below(&prng, 3) ? 0 : 1);
			for (int source = 2; source < 16; source += 3)
				network_send(network, source, source % 2, 64);
			network_run(network, 150);
		}
		assert_in_range(network_totals(network)->delivered, 1000, 2000);
	}
}

/* Version 1, with one record: every later release must read it. */
static const char stored[] = "6d61726173656f72 00000001 00000001"
			     "00000000000000000000ffffc6120002"
			     "00000000000000000000ffffc6120003"
			     "0000 0258 01 000000";

static size_t add_checksum(uint8_t *bytes, size_t length)
{
	crypto_generichash(bytes + length, STATE_FILE_CHECKSUM_LENGTH, bytes,
			   length, NULL, 0);
	return length + STATE_FILE_CHECKSUM_LENGTH;
}

TEST(the_stored_form_is_fixed_and_checked)
{
	struct attributes attributes = { network_address(1), network_address(2),
					 0, 600 };
	uint8_t expected[HISTORY_FILE_LENGTH(1)], bytes[sizeof(expected)];
	struct history history = { 0 };
	size_t length;

	assert_int_equal(sodium_hex2bin(expected, sizeof(expected), stored,
					strlen(stored), " ", &length, NULL),
			 0);
	length = add_checksum(expected, length);
	assert_int_equal(history_read(&history, expected, length),
			 HISTORY_TAKEN);
	assert_memory_equal(&history_at(&history, 0)->attributes, &attributes,
			    sizeof(attributes));
	assert_int_equal(history_write(&history, bytes), length);
	assert_memory_equal(bytes, expected, length);
	memset(&history, 0, sizeof(history));

	for (size_t i = 0; i < length; i++) {
		assert_int_equal(history_read(&history, bytes, i),
				 HISTORY_DAMAGED);
		bytes[i] ^= 0x10;
		assert_int_equal(history_read(&history, bytes, length),
				 HISTORY_DAMAGED);
		bytes[i] ^= 0x10;
	}
	bytes[11] = 2;
	add_checksum(bytes, length - STATE_FILE_CHECKSUM_LENGTH);
	assert_int_equal(history_read(&history, bytes, length),
			 HISTORY_TOO_NEW);
	assert_int_equal(history.count, 0);
}

TEST(a_full_history_drops_its_oldest)
{
	uint8_t *bytes = malloc(HISTORY_FILE_LENGTH(HISTORY_LIMIT));
	struct history history = { 0 }, copy = { 0 };

	for (int i = 0; i < HISTORY_LIMIT + 100; i++)
		learn(&history, (struct attributes){ .region = i }, 1, 0);
	assert_int_equal(history_read(&copy, bytes,
				      history_write(&history, bytes)),
			 HISTORY_TAKEN);
	assert_int_equal(copy.count, HISTORY_LIMIT);
	assert_int_equal(history_at(&copy, 0)->attributes.region,
			 HISTORY_LIMIT + 99);
	assert_int_equal(
		history_at(&copy, HISTORY_LIMIT - 1)->attributes.region, 100);
	free(bytes);
}
