// SPDX-License-Identifier: GPL-2.0-only
/* The fuzzy controller, and flwmr and flwlamr in a network. */
#include "protocols/research/dsr/dsr.h"
#include "protocols/research/fuzzy/controller.h"
#include "support/path_text.h"
#include "support/unit.h"

#define FLWMR 231
#define FOUR_PATHS "01 19 02 29 03 34 49 05 56 69"

enum {
	ROUTINE,
	PRIORITY,
	IMMEDIATE,
	FLASH
};

static struct network *network;
/* The messages of each kind that each node has sent. */
static unsigned int sent[10][PATH_OWN_KINDS];

static void record(void *context, int from, int to,
		   const struct datagram *datagram)
{
	struct message message = network_first_message(datagram);

	if (message.type == FLWMR)
		sent[from][message.header.kind]++;
}

void unit_tear_down(void)
{
	assert_int_equal(network_finish(&network), 0);
}

static void lay_out(const char *protocol, const char *options,
		    const char *links)
{
	unit_tear_down();
	network = network_from_links(protocol, options, links, 1);
	network_set_tap(network, record, NULL);
	memset(sent, 0, sizeof(sent));
}

static void start(const char *protocol, const char *options, const char *links)
{
	lay_out(protocol, options, links);
	network_flow(network, 0, 9, 1000);
}

/* How many times one packet of that class reaches the destination's module. */
static unsigned long arrivals(uint8_t class)
{
	struct network_totals before = *network_totals(network);

	network_set_class(network, class);
	return network_flow(network, 0, 9, 100) +
	       network_totals(network)->duplicates - before.duplicates;
}

/*
 * A relay reports its queue only while it carries traffic. Flash packets may
 * leave the fourth path idle, but those that get one copy are spread over all.
 */
static void load_all(unsigned int length)
{
	for (int node = 0; node < 9; node++)
		network_set_queue(network, node, length);
	network_set_class(network, PRIORITY);
	network_flow(network, 0, 9, 4000);
	network_set_class(network, FLASH);
	network_flow(network, 0, 9, 4000);
}

TEST(every_cell_of_table_1)
{
	/* Poor, Moderate, Good and Excellent; Discard, Single, Multiple and Flood. */
	const char *const table[] = { "DMMF", "DSMF", "SSMM", "SSSM" };

	for (int row = 0; row < 4; row++) {
		for (int precedence = 0; precedence < 8; precedence++) {
			int column = precedence < FLASH ? precedence : FLASH;

			assert_int_equal(
				"DSMF"[fuzzy_decide(precedence, row / 3.0)],
				table[row][column]);
		}
	}
}

TEST(the_output_lies_between_its_rules)
{
	assert_float_equal(fuzzy_infer(ROUTINE, 1), FUZZY_SINGLE, 1e-6);
	assert_float_equal(fuzzy_infer(ROUTINE, 0.5), 0.5, 1e-6);
	assert_float_equal(fuzzy_infer(FLASH, 0.5), 2.5, 1e-6);
	assert_int_equal(fuzzy_decide(ROUTINE, 0.51), FUZZY_SINGLE);
	assert_int_equal(fuzzy_decide(ROUTINE, 0.49), FUZZY_DISCARD);
}

TEST(a_higher_precedence_never_gets_less)
{
	for (int percent = 0; percent <= 100; percent++)
		for (int precedence = ROUTINE; precedence < FLASH; precedence++)
			assert_true(
				fuzzy_decide(precedence, percent / 100.0) <=
				fuzzy_decide(precedence + 1, percent / 100.0));
}

TEST(all_disjoint_paths_are_found)
{
	start("flwmr", NULL, FOUR_PATHS);
	assert_true(network_uses_paths(network, 0, 9, "019 029 0349 0569"));
}

/* Whether node 5 relays a copy of one request, which has come along that path. */
static bool relays_copy(const char *text)
{
	struct path_message request = { .kind = PATH_REQUEST,
					.hop_limit = 2,
					.sequence = 1,
					.path = paths_from_text(text).paths[0],
					.key.destination = network_address(9) };
	unsigned int before = sent[5][PATH_REQUEST];
	struct message_writer writer;

	path_message_write(&request, FLWMR, 4, &writer);
	assert_true(message_end(&writer));
	network_inject(network, network_node_number(path_end(&request.path)), 5,
		       writer.bytes, writer.length);
	network_run(network, 20);
	return sent[5][PATH_REQUEST] > before;
}

TEST(a_copy_goes_on_if_from_another_neighbour_and_no_longer)
{
	lay_out("flwmr", NULL, "15 25 35 45 09");
	assert_true(relays_copy("071"));
	assert_false(relays_copy("081"));
	assert_false(relays_copy("0782"));
	assert_true(relays_copy("082"));
	assert_true(relays_copy("03"));
	/* That was the last of --request-copies. */
	assert_false(relays_copy("04"));
}

TEST(only_the_destination_replies)
{
	start("flwmr", NULL, "01 19 20");
	network_fail(network, 9, true);
	memset(sent, 0, sizeof(sent));
	network_flow(network, 2, 9, 1000);
	assert_int_not_equal(sent[1][PATH_REQUEST], 0);
	assert_int_equal(sent[0][PATH_REPLY] + sent[1][PATH_REPLY], 0);
}

TEST(the_first_reply_releases_the_packets_and_later_ones_add_paths)
{
	lay_out("flwmr", "gather-ms=2000", "01 19 02 29");
	assert_int_equal(network_flow(network, 0, 9, 1000), 10);
	assert_int_equal(strlen(network_paths(network, 0, 0, 9)), 3);
	network_flow(network, 0, 9, 2000);
	assert_true(network_uses_paths(network, 0, 9, "019 029"));
}

TEST(one_copy_is_drawn_evenly_from_all_paths)
{
	struct route_view route;

	start("flwmr", NULL, FOUR_PATHS);
	assert_true(network_route(network, 0, 0, 9, &route));
	assert_int_equal(route.next_hop_count, 4);
	for (size_t i = 0; i < route.next_hop_count; i++)
		assert_float_equal(route.next_hops[i].weight, 1, 1e-6);
}

TEST(an_error_removes_a_path_and_only_the_last_starts_a_discovery)
{
	start("flwmr", NULL, "01 19 02 29");
	memset(sent, 0, sizeof(sent));
	network_link(network, 1, 9, 0);
	network_flow(network, 0, 9, 6000);
	assert_int_equal(sent[1][PATH_ERROR], 1);
	assert_string_equal(network_paths(network, 0, 0, 9), "029");
	assert_int_equal(sent[0][PATH_REQUEST], 0);
	network_link(network, 2, 9, 0);
	network_flow(network, 0, 9, 1000);
	assert_int_not_equal(sent[0][PATH_REQUEST], 0);
}

/* Three nodes transmit, and each has room for 50 packets. */
static double first_status(const char *options, const unsigned int *queues)
{
	struct route_key key = { network_address(9), network_address(0) };
	struct dsr *dsr;
	struct flow *flow;

	lay_out("flwmr", options, "01 12 29");
	for (int node = 0; node < 3; node++)
		network_set_queue(network, node, queues[node]);
	network_flow(network, 0, 9, 100);
	dsr = network_node(network, 0)->state;
	flow = table_find(&dsr->paths.flows, &key);
	return loads_status(dsr, &flow->set);
}

TEST(discovery_brings_the_queues_to_the_source)
{
	const unsigned int queues[] = { 2, 4, 9 };

	assert_float_equal(first_status(NULL, queues), 1 - 15 / 150.0, 1e-6);
	assert_int_equal(sent[1][PATH_LOAD] + sent[2][PATH_LOAD], 0);
	assert_float_equal(first_status("worst-queue=yes", queues),
			   1 - 9 / 50.0, 1e-6);
}

TEST(one_full_relay_causes_discards_only_with_worst_queue)
{
	const unsigned int queues[] = { 0, 0, 50 };

	first_status(NULL, queues);
	assert_int_equal(network_totals(network)->delivered, 1);
	/* Even the packet that waited for the discovery is discarded. */
	first_status("worst-queue=yes", queues);
	assert_int_equal(network_totals(network)->delivered, 0);
	assert_int_equal(network_totals(network)->discarded, 1);
}

TEST(the_queues_decide_for_each_class)
{
	const struct {
		unsigned int length;
		unsigned long arrivals[4];
	} cases[] = { { 0, { 1, 1, 1, 3 } },
		      { 17, { 1, 1, 3, 3 } },
		      { 33, { 0, 1, 3, 4 } },
		      { 90, { 0, 3, 3, 4 } },
		      { 0, { 1, 1, 1, 3 } } };

	start("flwmr", NULL, FOUR_PATHS);
	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		load_all(cases[i].length);
		for (int class = ROUTINE; class <= FLASH; class ++)
			assert_int_equal(arrivals(class),
					 cases[i].arrivals[class]);
	}
	assert_int_equal(network_totals(network)->discarded, 2);
}

TEST(discarded_traffic_resumes_by_itself)
{
	start("flwmr", NULL, FOUR_PATHS);
	load_all(90);
	assert_int_equal(arrivals(ROUTINE), 0);
	for (int node = 0; node < 9; node++)
		network_set_queue(network, node, 0);
	network_flow(network, 0, 9, 3000);
	assert_int_equal(arrivals(ROUTINE), 1);
}

TEST(relays_replicate_where_paths_diverge)
{
	start("flwmr", NULL, "01 12 13 29 39");
	assert_int_equal(arrivals(FLASH), 2);
	assert_int_equal(arrivals(ROUTINE), 1);
}

TEST(flash_survives_two_failures_and_rediscovers)
{
	start("flwmr", NULL, "01 19 02 29 03 39 78");
	network_set_class(network, FLASH);
	network_link(network, 0, 7, 1);
	network_link(network, 8, 9, 1);
	network_fail(network, 1, true);
	network_fail(network, 2, true);
	assert_int_equal(network_flow(network, 0, 9, 3000), 30);
	assert_true(network_uses_paths(network, 0, 9, "039 0789"));
}

TEST(only_flwlamr_prefers_the_longer_idle_path)
{
	struct route_view route;

	start("flwmr", NULL, "01 19 02 23 39");
	network_set_queue(network, 1, 19);
	network_flow(network, 0, 9, 3000);
	assert_string_equal(network_paths(network, 0, 0, 9), "019 0239");

	start("flwlamr", NULL, "01 19 02 23 39");
	assert_string_equal(network_paths(network, 0, 0, 9), "019 0239");
	network_set_queue(network, 1, 19);
	network_set_class(network, FLASH);
	network_flow(network, 0, 9, 3000);
	assert_string_equal(network_paths(network, 0, 0, 9), "0239 019");
	assert_true(network_route(network, 0, 0, 9, &route));
	assert_float_equal(route.next_hops[0].weight /
				   route.next_hops[1].weight,
			   20, 1e-6);
}
