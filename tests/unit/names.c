// SPDX-License-Identifier: GPL-2.0-only

#include <stdio.h>
#include <stdlib.h>

#include "marasd/services/names.h"
#include "marasd/services/remote.h"
#include "support/hex.h"
#include "support/service_tap.h"
#include "support/unit.h"

#define MOST_NODES 100

static struct network *network;
static struct names names[MOST_NODES];
static struct remote remotes[MOST_NODES];
static struct service_tap tap;
static unsigned int texts_written;
static size_t text_length;

static void rename_node(int node, int number)
{
	struct name name = { "" };

	snprintf(name.text, sizeof(name.text), "n%d", number);
	names_set_own(&names[node], &name);
}

static void grid_begin(int side)
{
	network = network_create("maras", NULL, side * side, 1);
	network_link_grid(network, side, 1);
	for (int i = 0; i < side * side; i++) {
		names_start(&names[i], network_node(network, i));
		remote_start(&remotes[i], network_node(network, i));
		rename_node(i, i);
	}
	service_tap_start(&tap, network);
	texts_written = 0;
	network_run(network, 20000);
}

/* As a client of node 0 does. */
static bool look_up(struct name_question question)
{
	bool is_pending;

	network_wake(network, 0);
	names_expire(&names[0]);
	is_pending = names_look_up(&names[0], &question);
	network_wake(network, 0);
	return is_pending;
}

static const struct name_entry *entry_of(int node)
{
	struct address address = network_address(node);

	return table_find(&names[0].entries, &address);
}

/* Runs, while @node answers each read with a text whose bytes tell their place. */
static void serve(int node, int duration_ms)
{
	struct remote_answer *answer;

	for (; duration_ms > 0; duration_ms -= 10) {
		network_run(network, 10);
		network_wake(network, node);
		while ((answer = remote_next_answer(&remotes[node]))) {
			char *text = malloc(text_length);

			for (size_t i = 0; i < text_length; i++)
				text[i] = (char)(i % 127);
			remote_answer(&remotes[node], answer, text,
				      text_length);
			texts_written++;
		}
		network_wake(network, node);
	}
}

static struct remote_read *start_read(int from, int to, uint32_t id)
{
	static const struct remote_question status = { .command = {
							       "status" } };
	struct address target = network_address(to);
	struct remote_read *read;

	network_wake(network, from);
	read = remote_read(&remotes[from], id, &target, &status);
	network_wake(network, from);
	return read;
}

void unit_tear_down(void)
{
	assert_int_equal(network_finish(&network), 0);
}

TEST(a_host_name_is_made_plain)
{
	assert_string_equal(name_from_host("Mast_2.example.org").text,
			    "mast-2");
	assert_string_equal(name_from_host("3d").text, "3d");
	assert_string_equal(name_from_host("localhost.localdomain").text, "");
	assert_string_equal(name_from_host("(none)").text, "");
	assert_string_equal(name_from_host("10.0.0.1").text, "");
	assert_string_equal(name_from_host("0x7f000001").text, "");
}

TEST(a_hundred_names_take_three_seconds_and_are_not_asked_for_again)
{
	grid_begin(10);
	assert_int_equal(tap.packets, 0);
	for (int i = 1; i <= 100; i++)
		look_up((struct name_question){
			.address = network_address(i) });
	network_run(network, 3000);
	assert_int_equal(names[0].entries.count, 100);
	assert_string_equal(entry_of(99)->name.text, "n99");

	network_run(network, 3000);
	tap.packets = 0;
	for (int i = 1; i <= 100; i++)
		assert_false(look_up((struct name_question){
			.address = network_address(i) }));
	network_run(network, 700000);
	assert_int_equal(tap.packets, 0);
	names_expire(&names[0]);
	assert_int_equal(names[0].entries.count, 1);
}

TEST(a_name_that_has_moved_is_not_taken_for_shared)
{
	struct name_question question = { .name = { "n8" } };

	grid_begin(3);
	assert_true(look_up(question));
	network_run(network, 600);
	assert_false(look_up(question));
	assert_non_null(entry_of(8));

	rename_node(4, 8);
	network_run(network, 61000);
	look_up(question);
	network_run(network, 2500);
	assert_true(names_is_shared(&names[0], entry_of(4)));

	network_fail(network, 8, true);
	network_run(network, 61000);
	look_up(question);
	network_run(network, 2500);
	assert_false(names_is_shared(&names[0], entry_of(4)));
}

TEST(an_answer_has_these_bytes_and_a_full_table_drops_the_oldest)
{
	struct span packet = hex_read("00 f7 f3 0019 c6120063 01 00 0001"
				      "000b 80 10 01 01  81 10 04 4661726d");

	grid_begin(2);
	names[0].entries.limit = 2;
	look_up((struct name_question){ .name = { "n3" } });
	network_run(network, 1000);
	network_inject(network, 1, 0, packet.bytes, packet.length);
	network_run(network, 100);
	assert_string_equal(entry_of(98)->name.text, "farm");
	assert_non_null(entry_of(0));
	assert_null(entry_of(3));
}

TEST(lookups_cannot_fill_the_air)
{
	struct name_question question = { 0 };

	grid_begin(2);
	for (int i = 0; i < 2 * NAMES_LOOKUP_LIMIT; i++) {
		snprintf(question.name.text, sizeof(question.name.text), "x%d",
			 i);
		look_up(question);
	}
	network_run(network, 10000);
	assert_int_equal(names[0].lookups.count, NAMES_LOOKUP_LIMIT);
	assert_in_range(tap.packets, 4 * 30, 4 * 45);
}

TEST(the_longest_text_survives_loss)
{
	struct remote_read *read;

	grid_begin(3);
	network_impair_control(network, &(struct network_impairment){
						.loss = 0.05, .repeat = 0.1 });
	text_length = REMOTE_MAX_LENGTH;
	read = start_read(0, 8, 7);
	for (int s = 0; s < 60 && read->state == REMOTE_WAITING; s++)
		serve(8, 1000);
	assert_int_equal(read->state, REMOTE_DONE);
	assert_int_equal(read->length, text_length);
	for (size_t i = 0; i < text_length; i++)
		assert_int_equal(read->text[i], i % 127);
	assert_int_equal(texts_written, 1);
}

TEST(a_silent_node_fails_a_read_which_is_then_forgotten)
{
	struct remote_read *read;

	grid_begin(2);
	read = start_read(0, 9, 7);
	network_run(network, 5000);
	assert_int_equal(read->state, REMOTE_FAILED);
	network_run(network, 30000);
	assert_int_equal(remotes[0].reads.count, 0);
}

TEST(a_node_answers_four_requests_a_second)
{
	grid_begin(3);
	text_length = 100;
	for (int from = 0; from < 8; from++) {
		for (uint32_t id = 1; id <= REMOTE_READ_LIMIT; id++)
			assert_non_null(start_read(from, 8, id));
		assert_null(start_read(from, 8, 99));
	}
	serve(8, 2000);
	assert_in_range(texts_written, 8, 12);
}
