/* SPDX-License-Identifier: GPL-2.0-only */
/* The functions that agents call, which agents/api.lua documents. */
#ifndef PROTOCOLS_RESEARCH_MARP_API_H
#define PROTOCOLS_RESEARCH_MARP_API_H

#include <lauxlib.h>

#include "protocols/research/marp/run.h"

static inline struct run *run_of(lua_State *lua)
{
	return *(struct run **)lua_getextraspace(lua);
}

static inline struct node *node_of(lua_State *lua)
{
	return run_of(lua)->marp->paths.node;
}

/* api.c: those that read an argument raise a Lua error if it is bad. */
struct address api_address(lua_State *lua, int index);
struct address api_mesh_address(lua_State *lua, int index);
/* The path must include this node. */
void api_path(lua_State *lua, int index, struct path *path);
struct label api_label(lua_State *lua, int index);
void api_push_address(lua_State *lua, const struct address *address);
void api_push_path(lua_State *lua, const struct path *path);

/* api_agent.c and api_node.c: these push the tables "agent" and "node". */
void api_push_agent(lua_State *lua);
void api_push_node(lua_State *lua);

#endif
