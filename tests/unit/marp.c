// SPDX-License-Identifier: GPL-2.0-only
/* The built-in agents route, and signed ones spread through a running mesh. */
#include "support/hex.h"
#include "support/marp_mesh.h"
#include "support/unit.h"

#define DIAMOND "01 12 23 04 45 56 63"

static const char *const variants[] = { "improvement=0", "improvement=1",
					"improvement=2" };

void unit_tear_down(void)
{
	assert_int_equal(marp_mesh_stop(), 0);
}

TEST(each_variant_survives_a_failed_relay)
{
	for (size_t i = 0; i < 3; i++) {
		struct network *network = marp_mesh_start(variants[i], DIAMOND);

		assert_int_equal(network_flow(network, 0, 3, 40000), 400);
		assert_true(network_uses_paths(network, 0, 3, "0123 04563"));
		network_fail(network, 2, true);
		assert_in_range(network_flow(network, 0, 3, 2000), 17, 20);
		assert_true(network_uses_paths(network, 0, 3, "04563"));
		assert_int_equal(marp_mesh_count(MARP_AGENTS_STOPPED), 0);
	}
}

TEST(each_improvement_saves_migrations)
{
	const unsigned int discoveries[] = { 6, 3, 3 }, probes[] = { 6, 3, 3 },
			   maintainers[] = { 3, 3, 0 };

	for (size_t i = 0; i < 3; i++) {
		struct network *network = marp_mesh_start(variants[i],
							  "01 12 23");

		assert_int_equal(network_flow(network, 0, 3, 1000), 10);
		assert_int_equal(marp_mesh_migrations("discovery"),
				 discoveries[i]);
		assert_int_equal(marp_mesh_migrations("probe"), probes[i]);
		assert_int_equal(marp_mesh_migrations("maintenance"),
				 maintainers[i]);
	}
}

TEST(a_fresh_path_saves_a_discovery)
{
	struct network *network = marp_mesh_start(NULL, "01 12 23");

	network_flow(network, 0, 3, 1000);
	assert_int_equal(network_flow(network, 3, 0, 1000), 10);
	assert_int_equal(marp_mesh_migrations("discovery"), 3);
}

TEST(a_host_agent_gives_up_after_five_attempts)
{
	struct network *network = marp_mesh_start("hold-ms=60000", "01");

	network_send(network, 0, 2, 64);
	network_run(network, 7400);
	assert_int_equal(network_totals(network)->rejected, 0);
	network_run(network, 30000);
	assert_int_equal(network_totals(network)->rejected, 1);
	assert_int_equal(marp_mesh_migrations("discovery"), 2 * 5);
	assert_int_equal(marp_mesh_node(0)->residents.count, 0);
	assert_int_equal(marp_mesh_node(1)->marks.count, 0);
}

TEST(the_longest_path_fits_an_agent)
{
	for (size_t i = 0; i < 3; i++) {
		struct network *network;

		network_use_family(FAMILY_IPV6);
		network = network_create("marp", variants[i], PATH_MAX_NODES,
					 1);
		network_link_chain(network);
		assert_int_equal(
			network_flow(network, 0, PATH_MAX_NODES - 1, 3000), 30);
		network_destroy(network);
		network_use_family(FAMILY_IPV4);
	}
}

static void load_one_path_discovery(int node, int version)
{
	assert_string_equal(
		marp_mesh_load(node, marp_mesh_changed("discovery", version,
						       "MOST_PATHS = 8",
						       "MOST_PATHS = 1")),
		"");
}

TEST(a_changed_agent_changes_the_whole_mesh)
{
	struct network *network = marp_mesh_start(NULL, DIAMOND);

	load_one_path_discovery(5, 2);
	network_run(network, 2000);
	for (int node = 0; node < 7; node++)
		assert_int_equal(marp_mesh_version(node, "discovery"), 2);
	assert_int_equal(network_flow(network, 0, 3, 1000), 10);
	assert_true(network_uses_paths(network, 0, 3, "0123"));
}

TEST(an_agent_waits_while_its_code_is_fetched)
{
	struct network *network = marp_mesh_start(NULL, "01 12 23");

	load_one_path_discovery(0, 2);
	network_send(network, 0, 3, 64);
	/* This ends before the first advertisement. */
	network_run(network, 120);
	assert_int_equal(network_totals(network)->delivered, 1);
	assert_int_equal(marp_mesh_role(3, "discovery")->adopted.name.version,
			 2);
	assert_int_equal(marp_mesh_role(3, "discovery")->runs, 1);
}

TEST(the_largest_agent_crosses_lossy_links)
{
	struct network *network = marp_mesh_start(NULL, "01 12 23");
	char body[AGENT_FILE_MAX - 240] = "";

	memset(body, '-', sizeof(body) - 1);
	network_impair_control(
		network, &(struct network_impairment){ 0.3, 0.2, 0.2, 500 });
	assert_string_equal(marp_mesh_load(0, marp_mesh_signed("big", 1, body)),
			    "");
	network_run(network, 120000);
	assert_int_equal(marp_mesh_version(3, "big"), 1);
	assert_int_equal(marp_mesh_count(MARP_AGENTS_REFUSED), 0);
}

TEST(an_older_version_never_replaces_a_newer)
{
	struct network *network = marp_mesh_start(NULL, "01 12");

	load_one_path_discovery(0, 3);
	load_one_path_discovery(2, 2);
	network_run(network, 5000);
	for (int node = 0; node < 3; node++)
		assert_int_equal(marp_mesh_version(node, "discovery"), 3);
	for (int version = 2; version <= 3; version++)
		assert_non_null(
			strstr(marp_mesh_load(1, marp_mesh_signed("discovery",
								  version, "")),
			       "has version 3"));
	assert_non_null(
		strstr(marp_mesh_load(1, marp_mesh_signed("probe", 1, "")),
		       "has version 1"));
	/* The same file again is no error. */
	load_one_path_discovery(1, 3);
}

static void expect_refusal(const char *text, const char *why)
{
	uint64_t before = marp_mesh_count(MARP_AGENTS_REFUSED);

	assert_non_null(strstr(marp_mesh_load(0, text), why));
	assert_int_equal(marp_mesh_count(MARP_AGENTS_REFUSED), before + 1);
	assert_int_equal(marp_mesh_version(0, "host"), 1);
}

TEST(bad_agent_files_are_refused)
{
	struct network *network = marp_mesh_start(NULL, "01");
	char *text = marp_mesh_signed("host", 2, "local a = 1");

	*strstr(text, "a = 1") = 'b';
	expect_refusal(text, "altered");
	expect_refusal("-- maras-agent 1 host 2\n", "not signed");
	expect_refusal("-- maras-agent 1 host 2\n\x1bLua", "control character");
	expect_refusal("-- maras-agent 2 host 2\n", "upgrade");
	expect_refusal("-- maras-agent 1 Host 2\n", "small letters");
	expect_refusal("-- maras-agent 1 host 4294967296\n", "a version from");
	expect_refusal("-- maras-agent 1 host 2\n-- signed 00\n", "damaged");
	expect_refusal("", "no agent");
	expect_refusal(marp_mesh_signed("host", 2, "if"),
		       "does not compile: host:");
	marp_mesh_node(0)->signers.keys[0][0] ^= 1;
	expect_refusal(marp_mesh_signed("host", 2, ""), "does not trust");
	assert_int_equal(network_flow(network, 0, 1, 1000), 10);
}

TEST(untrusted_code_does_not_spread)
{
	struct network *network = marp_mesh_start(NULL, "01 12 23");

	marp_mesh_node(1)->signers.keys[0][0] ^= 1;
	load_one_path_discovery(0, 2);
	load_one_path_discovery(3, 2);
	/* Node 3 alters the text that it serves. */
	*strstr(marp_mesh_role(3, "discovery")->adopted.text, "32\n") = '9';
	assert_int_equal(network_flow(network, 0, 3, 10000), 100);
	for (int node = 1; node <= 2; node++) {
		assert_int_equal(marp_mesh_version(node, "discovery"), 1);
		assert_int_equal(network_node(network, node)
					 ->counters[MARP_AGENTS_REFUSED],
				 1);
	}
}

TEST(adopted_agents_outlast_a_restart)
{
	struct network *network = marp_mesh_start(NULL, "01");
	uint8_t *bytes = test_malloc(marp_history.max_length);
	struct keyring signers = marp_mesh_node(0)->signers;
	size_t length;

	load_one_path_discovery(0, 7);
	marp_mesh_load(0, marp_mesh_signed("extra", 1, ""));
	length = marp_history.write(marp_mesh_node(0), bytes);
	assert_memory_equal(bytes, "marasagt\0\0\0\1\0\0\0\2-- maras-agent 1 ",
			    33);
	network_restart(network, 0);
	assert_int_equal(marp_history.read(marp_mesh_node(0), bytes, length),
			 HISTORY_TAKEN);
	assert_int_equal(marp_mesh_version(0, "discovery"), 1);
	marp_mesh_node(0)->signers = signers;
	assert_int_equal(marp_history.read(marp_mesh_node(0), bytes,
					   length - 1),
			 HISTORY_DAMAGED);
	assert_int_equal(marp_history.read(marp_mesh_node(0), bytes, length),
			 HISTORY_TAKEN);
	assert_int_equal(marp_mesh_version(0, "discovery"), 7);
	assert_int_equal(marp_mesh_version(0, "extra"), 1);
	test_free(bytes);
}

/* Later releases must take this file, and derive this signer from that secret. */
TEST(a_signed_file_keeps_its_form)
{
	assert_string_equal(
		marp_mesh_signed("a", 1, ""),
		"-- maras-agent 1 a 1\n"
		"-- signed 5ca541392ed90c3d372e2268659717775ae937196e125ea8f03979dac5b09be9 "
		"39de26f954c417492ed0c65253172912bab8fd63e4d79aa69f9e7c4386319e11"
		"fa4c14754c897cf5331fbbf1db8803c6f02e317f464780c5e56960cea6d57c0a\n");
}

/* Later releases must also read this probe, which node 2 sends back to node 1. */
TEST(an_agent_keeps_its_bytes)
{
	struct network *network = marp_mesh_start(NULL, "01 12");
	struct span packet = hex_read(
		"00 e9 03 0060 005a 80 10 01 20 88 10 05 70726f6265"
		"8b 10 01 07 8c 10 02 7530 8d 10 42 84 85"
		"06 736f75726365 04 c6120001 0a 67656e65726174696f6e 82 ac02"
		"08 686f6d6577617264 81"
		"04 70617468 84 04 c6120001 04 c6120002 04 c6120003 85 85 01 78 83 00 85");

	network_inject(network, 2, 1, packet.bytes, packet.length);
	network_run(network, 200);
	assert_int_equal(marp_mesh_count(NODE_MALFORMED), 0);
	assert_string_equal(network_paths(network, 1, 0, 2), "012");
}
