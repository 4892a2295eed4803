/* SPDX-License-Identifier: GPL-2.0-only */
/* One call of an agent's handler, and the limits on it. */
#ifndef PROTOCOLS_RESEARCH_MARP_RUN_H
#define PROTOCOLS_RESEARCH_MARP_RUN_H

#include "protocols/research/marp/marp.h"

#define RUN_MAX_INSTRUCTIONS 20000
#define RUN_MAX_BYTES 262144
#define RUN_MAX_BLOCK 32768
#define RUN_MAX_OUTPUTS 8
#define RUN_MAX_CALLS 32
/* What one family may start at one node. A broadcast counts as several. */
#define FAMILY_QUOTA 128
#define BROADCAST_COST 8

/* An agent or message to be sent. @to is "any" for a broadcast. */
struct output {
	struct envelope envelope;
	struct address to;
};

/**
 * struct outcome - what a run asks for; none of it is done if the run fails
 * @outputs: agents and messages to be sent
 * @output_count: how many there are
 * @calls: how many functions of "node" it called, which act at once
 * @cost: what it took from its family's quota
 * @name: the name under which it stays as a resident, or empty
 * @stay_ms: until it is to be woken
 * @is_handled: the code has the handler that was to be called
 * @leaves: the resident has ended itself
 * @state: its new state, if it stays or has received a message
 * @fault: why it was stopped
 */
struct outcome {
	struct output outputs[RUN_MAX_OUTPUTS];
	size_t output_count;
	unsigned int calls;
	unsigned int cost;
	struct label name;
	int64_t stay_ms;
	bool is_handled;
	bool leaves;
	struct value state;
	char fault[MARP_FAULT_SIZE];
};

/*
 * @message and @from may be NULL. @is_builtin says that the built-in code made
 * the agent stay. run_agent() fills in the members after these.
 */
struct run {
	struct marp *marp;
	const struct envelope *agent;
	const char *handler;
	const struct value *message;
	const struct address *from;
	bool is_builtin;
	const struct agent_file *code;
	unsigned int quota;
	struct outcome outcome;
};

/* run.c: returns false if the agent was stopped, and otherwise sends its output. */
bool run_agent(struct run *run);

/* sandbox.c */
bool sandbox_run(struct run *run);
int sandbox_check_syntax(const struct agent_file *file, struct error *error);

#endif
