// SPDX-License-Identifier: GPL-2.0-only
/* The table "node", by which an agent queries the node and installs paths. */
#include <sys/param.h>

#include "protocols/research/marp/api.h"

#define MARK_MS 10000

/* Every function of "node" begins with this. */
static struct paths *begin_call(lua_State *lua)
{
	struct run *run = run_of(lua);

	if (++run->outcome.calls > RUN_MAX_CALLS)
		luaL_error(lua, "it called the node more than %d times",
			   RUN_MAX_CALLS);
	return &run->marp->paths;
}

static int api_now(lua_State *lua)
{
	lua_pushinteger(lua, paths_now_ms(begin_call(lua)));
	return 1;
}

static int api_setting(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	const struct parameter *parameter =
		parameters_find(marp_parameters, luaL_checkstring(lua, 1));
	double value;

	if (!parameter)
		return 0;
	value = parameter_value(parameter, paths->settings);
	if (parameter->type == PARAMETER_SWITCH)
		lua_pushboolean(lua, value != 0);
	else
		lua_pushinteger(lua, (lua_Integer)value);
	return 1;
}

static int api_random(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	lua_Integer most = luaL_checkinteger(lua, 1);

	luaL_argcheck(lua, most >= 1 && most <= INT32_MAX, 1, "out of range");
	lua_pushinteger(lua, 1 + (lua_Integer)prng_below(node_prng(paths->node),
							 most));
	return 1;
}

static int api_generation(lua_State *lua)
{
	lua_pushinteger(lua, paths_next_id(begin_call(lua)));
	return 1;
}

static int api_mark(lua_State *lua)
{
	struct marp *marp = marp_of(begin_call(lua));
	struct label label = api_label(lua, 1);
	struct mark_key key = mark_key(MARK_OF_AGENT,
				       run_of(lua)->code->name.hash,
				       label.bytes, label.length);
	lua_Integer ms = lua_isinteger(lua, 2) ? lua_tointeger(lua, 2) : 0;

	mark_add(marp, &key, 1, MIN(MAX(ms, MARK_MS), MARP_LIFETIME_MS));
	lua_pushinteger(lua, mark_count(marp, &key));
	return 1;
}

static int api_has(lua_State *lua)
{
	struct marp *marp = marp_of(begin_call(lua));
	struct label name = api_label(lua, 1);

	lua_pushboolean(lua, table_find(&marp->residents, &name) != NULL);
	return 1;
}

static int api_neighbours(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	struct neighbour *neighbour;

	lua_newtable(lua);
	table_for_each(neighbour, node_neighbours(paths->node)) {
		if (path_neighbour(neighbour)->has_failed)
			continue;
		api_push_address(lua, &neighbour->address);
		lua_pushinteger(lua, paths_now_ms(paths) - neighbour->heard_ms);
		lua_rawset(lua, -3);
	}
	return 1;
}

static int api_reaches(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	struct address address = api_mesh_address(lua, 1);
	struct neighbour *neighbour = link_find(paths, &address);

	lua_pushboolean(lua, neighbour && !path_neighbour(neighbour)->failures);
	return 1;
}

static int api_learn(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	struct path path;

	api_path(lua, 1, &path);
	cache_learn(paths, &path);
	return 0;
}

static int api_recall(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	struct address destination = api_mesh_address(lua, 1);
	const struct path *path = cache_best(paths, &destination,
					     luaL_checkinteger(lua, 2));

	if (path)
		api_push_path(lua, path);
	return path != NULL;
}

/* Reads a path that continues beyond this node. */
static void take_onward_path(lua_State *lua, int index, struct path *path)
{
	api_path(lua, index, path);
	if (node_is_self(node_of(lua), path_end(path)))
		luaL_error(lua, "the path ends at this node");
}

static int api_lay(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	struct route_key key = { .source = api_address(lua, 1) };
	uint16_t generation = luaL_checkinteger(lua, 3);
	struct flow *flow;
	struct path path;
	bool is_added;

	take_onward_path(lua, 2, &path);
	key.destination = *path_end(&path);
	flow = flow_add(paths, &key);
	is_added = flow && flow_add_path(flow, &path, generation);
	if (is_added)
		flow_install(flow);
	lua_pushboolean(lua, is_added);
	return 1;
}

static int api_report(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	struct path path;

	take_onward_path(lua, 1, &path);
	error_report(paths, &path);
	return 0;
}

static int api_resend(lua_State *lua)
{
	struct marp *marp = marp_of(begin_call(lua));
	struct path path;

	take_onward_path(lua, 1, &path);
	resend_kept(marp, &path);
	return 0;
}

static int api_finish(lua_State *lua)
{
	node_count(begin_call(lua)->node, MARP_TRANSFERS_FINISHED);
	return 0;
}

static int api_reject(lua_State *lua)
{
	struct paths *paths = begin_call(lua);
	struct route_key key = { api_mesh_address(lua, 2),
				 api_address(lua, 1) };

	node_reject(paths->node, &key);
	return 0;
}

void api_push_node(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "finish", api_finish },
		{ "generation", api_generation },
		{ "has", api_has },
		{ "lay", api_lay },
		{ "learn", api_learn },
		{ "mark", api_mark },
		{ "neighbours", api_neighbours },
		{ "now", api_now },
		{ "random", api_random },
		{ "reaches", api_reaches },
		{ "recall", api_recall },
		{ "reject", api_reject },
		{ "report", api_report },
		{ "resend", api_resend },
		{ "setting", api_setting },
		{ 0 },
	};

	luaL_newlib(lua, functions);
	api_push_address(lua, node_address(node_of(lua)));
	lua_setfield(lua, -2, "here");
}
