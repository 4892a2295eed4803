/* SPDX-License-Identifier: GPL-2.0-only */
/* One call of one of an agent's handlers, in an interpreter of its own. */
#ifndef PROTOCOLS_RESEARCH_MARP_RUN_H
#define PROTOCOLS_RESEARCH_MARP_RUN_H

#include "protocols/research/marp/marp.h"

#define RUN_MAX_INSTRUCTIONS 20000
#define RUN_MAX_BYTES 262144
#define RUN_MAX_BLOCK 32768
#define RUN_MAX_ORDERS 8
#define RUN_MAX_CALLS 32
/* What one family may order at one node. A broadcast counts as several. */
#define FAMILY_ALLOWANCE 128
#define BROADCAST_COST 8

/* @to is "any" for every neighbour. */
struct order {
	struct cargo cargo;
	struct address to;
};

/**
 * struct outcome - what a run asks for; none of it is done if the run fails
 * @orders: agents and letters to be sent
 * @order_count: of those
 * @calls: of functions that act on the node at once
 * @cost: to its family's allowance
 * @name: under which it stays; or empty
 * @stay_ms: until it is to be woken
 * @leaves: a resident is done
 * @state: if it stays, or has heard a letter
 * @fault: why it was stopped
 */
struct outcome {
	struct order orders[RUN_MAX_ORDERS];
	size_t order_count;
	unsigned int calls;
	unsigned int cost;
	struct token name;
	int64_t stay_ms;
	bool leaves;
	struct value state;
	char fault[MARP_FAULT_SIZE];
};

/* @letter and @from may be NULL. run_agent() fills in what follows them. */
struct run {
	struct marp *marp;
	const struct cargo *agent;
	const char *handler;
	const struct value *letter;
	const struct address *from;
	const struct agent_file *code;
	unsigned int allowance;
	struct outcome outcome;
};

/* run.c: false if it was stopped. If not, its orders have been sent. */
bool run_agent(struct run *run);

/* sandbox.c */
bool sandbox_run(struct run *run);
int sandbox_check_syntax(const struct agent_file *file, struct error *error);
struct run *sandbox_run_of(struct lua_State *lua);

/* api_node.c and api_agent.c: each pushes its table. */
void api_push_node(struct lua_State *lua);
void api_push_agent(struct lua_State *lua);

/* api_values.c: those that take a value raise an error if it is wrong. */
struct address api_address(struct lua_State *lua, int index);
struct address api_mesh_address(struct lua_State *lua, int index);
/* One that this node is on. */
void api_path(struct lua_State *lua, int index, struct path *path);
struct token api_token(struct lua_State *lua, int index);
void api_push_address(struct lua_State *lua, const struct address *address);
void api_push_path(struct lua_State *lua, const struct path *path);

#endif
