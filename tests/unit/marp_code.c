// SPDX-License-Identifier: GPL-2.0-only
/* Signed agents spread through a running mesh, and others do not. */
#include "support/marp_mesh.h"
#include "support/unit.h"

#define DIAMOND "01 12 23 04 45 56 63"

void unit_tear_down(void)
{
	assert_int_equal(marp_mesh_stop(), 0);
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
	struct network *network = marp_mesh_start("jitter-ms=0", "01 12 23");

	load_one_path_discovery(0, 2);
	network_send(network, 0, 3, 64);
	/* This ends before the first advertisement. */
	network_run(network, 120);
	assert_int_equal(network_totals(network)->delivered, 1);
	assert_int_equal(marp_mesh_role(3, "discovery")->adopted.name.version,
			 2);
	/* It arrives, and then hears that its RMAgent has come. */
	assert_int_equal(marp_mesh_role(3, "discovery")->runs, 2);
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

/* This discovery agent knows only arrive(), and makes its RMAgent on the spot. */
static const char plain_discovery[] =
	"function arrive(s)\n"
	"if node.mark('d' .. s.generation) > 1 then return end\n"
	"s.path[#s.path + 1] = node.here\n"
	"agent.spawn('maintenance', {})\n"
	"if node.here ~= s.destination then return agent.clone(s) end\n"
	"s.homeward = true agent.spawn('probe', s) end";

TEST(agents_that_were_written_for_the_release_still_route)
{
	static const char *const agents[][2] = {
		{ "discovery", plain_discovery },
		/* This one never stays, and so gives no copies. */
		{ "maintenance",
		  "function hear(_, letter, from)\n"
		  "if not from and letter.event == 'broken' then node.report(letter.path) end end" },
	};

	for (size_t i = 0; i < 2; i++) {
		struct network *network = marp_mesh_start(NULL, "01 12 23");

		assert_string_equal(
			marp_mesh_load(0, marp_mesh_signed(agents[i][0], 2,
							   agents[i][1])),
			"");
		network_run(network, 2000);
		assert_int_equal(network_flow(network, 0, 3, 2000), 20);
		assert_true(marp_mesh_role(2, agents[i][0])->runs);
		assert_int_equal(marp_mesh_count(MARP_AGENTS_STOPPED), 0);
	}
}
