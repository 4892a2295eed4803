/* SPDX-License-Identifier: GPL-2.0-only */
/* What marasd can ask of a protocol whose logic is mobile code. */
#ifndef MARASD_CORE_AGENTS_H
#define MARASD_CORE_AGENTS_H

#include "lib/agent_file.h"

/**
 * struct agent_view - what marasctl shows of a role
 * @file: its newest code
 * @is_set_aside: that code has failed too often, and does not run for now
 * @runs: of that code, since the node started or took it
 * @faults: how many of those were stopped
 * @last_fault: why, in ASCII; or empty
 */
struct agent_view {
	const struct agent_file *file;
	bool is_set_aside;
	uint64_t runs;
	uint64_t faults;
	const char *last_fault;
};

typedef void agent_visitor(void *context, const struct agent_view *view);

/**
 * struct agent_ops - a protocol's store of code
 * @load: takes a signed file, which ends in a NUL, and offers it to the mesh
 * @visit: shows each role to the visitor
 */
struct agent_ops {
	int (*load)(void *state, const char *text, size_t length,
		    struct error *error);
	void (*visit)(void *state, agent_visitor *visit, void *context);
};

#endif
