// SPDX-License-Identifier: GPL-2.0-only
/* Signed agents that misbehave are stopped and counted, and routing goes on. */
#include "protocols/research/marp/run.h"
#include "support/marp_mesh.h"
#include "support/unit.h"

static const struct abuse {
	const char *code;
	const char *fault;
} abuses[] = {
	{ "while true do end", "instructions" },
	{ "local function f() return f() end f()", "instructions" },
	{ "local function f() f() end f()", "memory" },
	{ "local s = 'x' while true do s = s .. s end", "memory" },
	{ "local t while true do t = { t, 1, 2, 3, 4, 5, 6, 7 } end",
	  "memory" },
	{ "error('no\\27[2J')", "discovery:3: no?[2J" },
	{ "error({})", "no string" },
	{ "while true do agent.clone(state) end", "8 agents and messages" },
	{ "while true do node.now() end", "32 times" },
	{ "for i = 1, 4000 do state[i] = i end agent.clone(state)", "memory" },
	{ "for i = 1, 500 do state[i] = i end agent.clone(state)",
	  "1000 bytes" },
	{ "state.loop = state agent.clone(state)", "nested" },
	{ "state.f = next agent.stay('a', 1)", "function cannot be sent" },
	{ "agent.spawn('nobody', {})", "no agent" },
	{ "agent.go(state, '\\10\\0\\0\\1')", "not in the mesh" },
	{ "agent.go(state, 1)", "an address is" },
	{ "node.lay(node.here, { node.here }, 1)", "ends at this node" },
	{ "node.learn({ node.here, node.here })", "each once" },
	{ "node.report({})", "does not pass" },
	{ "io.open('x')", "global 'io'" },
	{ "os.exit()", "global 'os'" },
	{ "require('socket')", "global 'require'" },
	{ "load('')", "global 'load'" },
	{ "dofile('x')", "global 'dofile'" },
	{ "pcall(error)", "global 'pcall'" },
	{ "setmetatable({}, {})", "global 'setmetatable'" },
	{ "_G.print(1)", "global '_G'" },
	{ "local s = ('x'):rep(9)", "index a string" },
};

static void load_everywhere(struct network *network, const char *role,
			    const char *format, const char *code)
{
	char body[1024];

	snprintf(body, sizeof(body), format, code);
	assert_string_equal(marp_mesh_load(0, marp_mesh_signed(role, 2, body)),
			    "");
	network_run(network, 2000);
}

static void expect_fault(int node, const char *role, const char *fault)
{
	const char *found = marp_mesh_role(node, role)->last_fault;

	if (!strstr(found, fault))
		fail_msg("\"%s\" lacks \"%s\"", found, fault);
}

void unit_tear_down(void)
{
	assert_int_equal(marp_mesh_stop(), 0);
}

TEST(each_abuse_is_stopped_and_routing_goes_on)
{
	for (size_t i = 0; i < sizeof(abuses) / sizeof(*abuses); i++) {
		struct network *network = marp_mesh_start(NULL, "01 12");

		load_everywhere(network, "discovery",
				"function arrive(state)\n%s end",
				abuses[i].code);
		assert_int_equal(network_flow(network, 0, 2, 1000), 10);
		expect_fault(1, "discovery", abuses[i].fault);
		assert_int_equal(marp_mesh_count(MARP_AGENTS_STOPPED), 4);
	}
}

TEST(endless_cloning_dies_out)
{
	struct network *network = marp_mesh_start(NULL, "01 02 03 12 13 23 34");
	unsigned int migrations;

	load_everywhere(network, "discovery", "function arrive(state) %s end",
			"agent.clone(state) agent.clone(state)");
	assert_int_equal(network_flow(network, 0, 4, 2000), 20);
	expect_fault(1, "discovery", "too many clones");
	migrations = marp_mesh_migrations("discovery");
	/* At each node, the signed and the built-in code have a quota each. */
	assert_in_range(migrations, 16, 5 * 2 * FAMILY_QUOTA / BROADCAST_COST);
	network_run(network, 60000);
	assert_int_equal(marp_mesh_migrations("discovery"), migrations);
}

TEST(endless_local_spawning_dies_out)
{
	struct network *network = marp_mesh_start(NULL, "01");

	load_everywhere(network, "maintenance", "function arrive() %s end",
			"for _ = 1, 8 do agent.spawn('maintenance', {}) end");
	assert_int_equal(network_flow(network, 0, 1, 1000), 10);
	expect_fault(0, "maintenance", "too many clones");
}

TEST(no_agent_outlives_its_lifetime)
{
	struct network *network = marp_mesh_start(NULL, "01");

	load_everywhere(network, "maintenance",
			"function arrive() %s end wake = arrive",
			"agent.stay('maintenance', 0x7fffffffffffffff)");
	network_flow(network, 0, 1, 100);
	network_run(network, MARP_LIFETIME_MS - 1000);
	assert_int_equal(marp_mesh_node(1)->residents.count, 1);
	network_run(network, 1000);
	assert_int_equal(marp_mesh_node(1)->residents.count, 0);
	expect_fault(1, "maintenance", "lifetime");
}

TEST(failing_code_is_suspended_for_a_minute)
{
	struct network *network = marp_mesh_start("fresh-ms=0",
						  "01 02 03 04 05 06");

	load_everywhere(network, "host", "%s", "error('at once')");
	for (int to = 1; to <= 5; to++)
		assert_int_equal(network_flow(network, 0, to, 1000), 10);
	assert_int_equal(marp_mesh_count(MARP_AGENTS_STOPPED), 3);
	network_run(network, 60000);
	assert_int_equal(network_flow(network, 0, 6, 200), 2);
	assert_in_range(marp_mesh_count(MARP_AGENTS_STOPPED), 4, 6);
}

TEST(a_state_arrives_as_it_left)
{
	struct network *network = marp_mesh_start(NULL, "01");

	load_everywhere(
		network, "discovery", "function arrive(s, from) %s end",
		"if not from then return agent.clone({ 'a\\0', false, nil, -0.25, [0] = -1,"
		"low = -0x7fffffffffffffff - 1, deep = { { { 300 } } } }) end "
		"assert(s[1] == 'a\\0' and s[2] == false and s[3] == nil and s[4] == -0.25 and "
		"s[0] == -1 and s.low == -0x7fffffffffffffff - 1 and s.deep[1][1][1] .. '' == '300' "
		"and node.neighbours()[from] and node.setting('salvage') == true) error('whole')");
	network_flow(network, 0, 1, 100);
	expect_fault(1, "discovery", "whole");
}
