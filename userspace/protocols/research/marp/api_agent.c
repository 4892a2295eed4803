// SPDX-License-Identifier: GPL-2.0-only
/* The table "agent", by which an agent moves, stays and sends messages. */
#include <sys/param.h>

#include "protocols/research/marp/api.h"

static int64_t life_left_ms(const struct run *run)
{
	return run->agent->ends_ms - marp_now_ms(run->marp);
}

static void charge(lua_State *lua, unsigned int cost, int64_t duration_ms)
{
	struct run *run = run_of(lua);

	if (life_left_ms(run) <= duration_ms)
		luaL_error(lua, "its lifetime is over");
	run->outcome.cost += cost;
	if (run->outcome.cost > run->quota)
		luaL_error(lua, "its family has made too many clones here");
}

/* Queues an agent or a message, whose value is the argument at @index. */
static struct envelope *add_output(lua_State *lua, int index, struct address to)
{
	struct run *run = run_of(lua);
	struct output *output;

	if (run->outcome.output_count == RUN_MAX_OUTPUTS)
		luaL_error(lua,
			   "it sent more than %d agents and messages at once",
			   RUN_MAX_OUTPUTS);
	charge(lua, address_is_any(&to) ? BROADCAST_COST : 1,
	       node_is_self(run->marp->paths.node, &to) ? 0 : MARP_HOP_MS);
	output = &run->outcome.outputs[run->outcome.output_count++];
	output->to = to;
	output->envelope.family = run->agent->family;
	output->envelope.ends_ms = run->agent->ends_ms;
	value_take(&output->envelope.value, lua, index);
	return &output->envelope;
}

static struct address address_or_here(lua_State *lua, int index)
{
	if (lua_isnoneornil(lua, index))
		return *node_address(node_of(lua));
	return api_mesh_address(lua, index);
}

static int api_go(lua_State *lua)
{
	add_output(lua, 1, api_mesh_address(lua, 2))->role =
		run_of(lua)->agent->role;
	return 0;
}

static int api_clone(lua_State *lua)
{
	add_output(lua, 1, (struct address){ 0 })->role =
		run_of(lua)->agent->role;
	return 0;
}

static int api_spawn(lua_State *lua)
{
	struct agent_role role;
	size_t length;
	const char *name = luaL_checklstring(lua, 1, &length);

	if (!agent_role_parse(&role, name, length) ||
	    !table_find(&run_of(lua)->marp->roles, &role))
		luaL_error(lua, "this node has no agent \"%s\"", name);
	add_output(lua, 2, address_or_here(lua, 3))->role = role;
	return 0;
}

static int api_tell(lua_State *lua)
{
	struct label addressee = api_label(lua, 1);

	add_output(lua, 2, address_or_here(lua, 3))->addressee = addressee;
	return 0;
}

static int api_stay(lua_State *lua)
{
	struct run *run = run_of(lua);
	lua_Integer stay_ms = luaL_checkinteger(lua, 2);

	charge(lua, 1, 0);
	run->outcome.name = api_label(lua, 1);
	run->outcome.stay_ms = MIN(MAX(stay_ms, 1), life_left_ms(run));
	run->outcome.leaves = false;
	return 0;
}

static int api_leave(lua_State *lua)
{
	struct outcome *outcome = &run_of(lua)->outcome;

	outcome->name = (struct label){ 0 };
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
	lua_pushinteger(lua, life_left_ms(run_of(lua)));
	lua_setfield(lua, -2, "lifetime");
}
