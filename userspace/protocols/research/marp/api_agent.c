// SPDX-License-Identifier: GPL-2.0-only
/* The table "agent" of agents/api.lua: how an agent moves, stays and speaks. */
#include <lauxlib.h>
#include <sys/param.h>

#include "protocols/research/marp/run.h"

static int64_t life_left_ms(const struct run *run)
{
	return run->agent->ends_ms - marp_now_ms(run->marp);
}

static void charge(lua_State *lua, unsigned int cost, int64_t duration_ms)
{
	struct run *run = sandbox_run_of(lua);

	if (life_left_ms(run) <= duration_ms)
		luaL_error(lua, "its lifetime is over");
	run->outcome.cost += cost;
	if (run->outcome.cost > run->allowance)
		luaL_error(lua, "its family has made too many clones here");
}

/* Adds an order whose value is the argument at @index. */
static struct cargo *add_order(lua_State *lua, int index, struct address to)
{
	struct run *run = sandbox_run_of(lua);
	struct order *order;

	if (run->outcome.order_count == RUN_MAX_ORDERS)
		luaL_error(lua,
			   "it sent more than %d clones and letters at once",
			   RUN_MAX_ORDERS);
	charge(lua, address_is_any(&to) ? BROADCAST_COST : 1,
	       node_is_self(run->marp->paths.node, &to) ? 0 : MARP_HOP_MS);
	order = &run->outcome.orders[run->outcome.order_count++];
	order->to = to;
	order->cargo.family = run->agent->family;
	order->cargo.ends_ms = run->agent->ends_ms;
	value_take(&order->cargo.value, lua, index);
	return &order->cargo;
}

static struct address address_or_here(lua_State *lua, int index)
{
	if (lua_isnoneornil(lua, index))
		return *node_address(sandbox_run_of(lua)->marp->paths.node);
	return api_mesh_address(lua, index);
}

static int api_go(lua_State *lua)
{
	add_order(lua, 1, api_mesh_address(lua, 2))->role =
		sandbox_run_of(lua)->agent->role;
	return 0;
}

static int api_clone(lua_State *lua)
{
	add_order(lua, 1, (struct address){ 0 })->role =
		sandbox_run_of(lua)->agent->role;
	return 0;
}

static int api_spawn(lua_State *lua)
{
	struct agent_role role;
	size_t length;
	const char *name = luaL_checklstring(lua, 1, &length);

	if (!agent_role_parse(&role, name, length) ||
	    !table_find(&sandbox_run_of(lua)->marp->roles, &role))
		luaL_error(lua, "this node has no agent \"%s\"", name);
	add_order(lua, 2, address_or_here(lua, 3))->role = role;
	return 0;
}

static int api_tell(lua_State *lua)
{
	struct token addressee = api_token(lua, 1);

	add_order(lua, 2, address_or_here(lua, 3))->addressee = addressee;
	return 0;
}

static int api_stay(lua_State *lua)
{
	struct run *run = sandbox_run_of(lua);
	lua_Integer stay_ms = luaL_checkinteger(lua, 2);

	charge(lua, 1, 0);
	run->outcome.name = api_token(lua, 1);
	run->outcome.stay_ms = MIN(MAX(stay_ms, 1), life_left_ms(run));
	run->outcome.leaves = false;
	return 0;
}

static int api_leave(lua_State *lua)
{
	struct outcome *outcome = &sandbox_run_of(lua)->outcome;

	outcome->name = (struct token){ 0 };
	outcome->leaves = true;
	return 0;
}

void api_push_agent(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "clone", api_clone },
		{ "go", api_go },
		{ "leave", api_leave },
		{ "spawn", api_spawn },
		{ "stay", api_stay },
		{ "tell", api_tell },
		{ 0 },
	};

	luaL_newlib(lua, functions);
	lua_pushinteger(lua, life_left_ms(sandbox_run_of(lua)));
	lua_setfield(lua, -2, "lifetime");
}
