-- SPDX-License-Identifier: GPL-2.0-only
-- Only what userspace/protocols/research/marp/sandbox.c gives an agent.
std = {
	globals = { "arrive", "hear", "wake" },
	read_globals = {
		"assert", "error", "ipairs", "next", "pairs", "select", "tonumber", "tostring", "type",
		math = { fields = { "abs", "ceil", "exp", "floor", "huge", "log", "max", "min", "sqrt" } },
		agent = { fields = { "clone", "go", "leave", "lifetime", "spawn", "stay", "tell" } },
		node = { fields = {
			"finish", "generation", "has", "here", "lay", "learn", "mark", "neighbours",
			"now", "random", "reaches", "recall", "reject", "report", "resend",
			"setting",
		} },
	},
}
max_line_length = 100
files["**/api.lua"] = { globals = { "agent", "node" }, unused_args = false }
