// SPDX-License-Identifier: GPL-2.0-only
/*
 * Implements the tables "agent" and "node" that agents/api.lua documents. An
 * agent's arguments may come from any node's packet, so all of them are
 * checked.
 */
#include <lauxlib.h>
#include <sys/param.h>

#include "protocols/research/marp/run.h"

#define MARK_MS 10000

static struct node *node_of(lua_State *lua)
{
	return sandbox_run_of(lua)->marp->paths.node;
}

static struct address api_address(lua_State *lua, int index)
{
	struct address address = { 0 };

	if (lua_type(lua, index) == LUA_TSTRING)
		address = address_from_bytes(lua_tostring(lua, index),
					     lua_rawlen(lua, index));
	if (address_is_any(&address))
		luaL_error(lua, "an address is a string of 4 or 16 bytes");
	return address;
}

static struct address api_mesh_address(lua_State *lua, int index)
{
	struct address address = api_address(lua, index);

	if (!node_is_mesh_address(node_of(lua), &address))
		luaL_error(lua, "%s is not in the mesh",
			   address_string(&address));
	return address;
}

/* Reads a path that includes this node. */
static void api_path(lua_State *lua, int index, struct path *path)
{
	luaL_checktype(lua, index, LUA_TTABLE);
	*path = (struct path){ 0 };
	while (lua_rawgeti(lua, index, path->count + 1) != LUA_TNIL) {
		struct address address = api_mesh_address(lua, -1);

		/* The first may be another node with our address. */
		if (node_is_self(node_of(lua), &address) &&
		    path_find(path, &address) >= 0)
			node_suspect_conflict(node_of(lua), &address);
		if (!path_append(path, &address))
			luaL_error(lua,
				   "a path has at most %d nodes, each once",
				   PATH_MAX_NODES);
		lua_pop(lua, 1);
	}
	lua_pop(lua, 1);
	if (path_find(path, node_address(node_of(lua))) < 0)
		luaL_error(lua, "the path does not pass this node");
}

static struct label api_label(lua_State *lua, int index)
{
	struct label label = { 0 };
	size_t length;
	const char *bytes = luaL_checklstring(lua, index, &length);

	if (!length || !label_append(&label, bytes, length))
		luaL_error(lua, "a name has 1 to %d bytes",
			   (int)sizeof(label.bytes));
	return label;
}

void api_push_address(lua_State *lua, const struct address *address)
{
	lua_pushlstring(lua, (const char *)address_bytes(address),
			address_length(address));
}

static void api_push_path(lua_State *lua, const struct path *path)
{
	lua_createtable(lua, path->count, 0);
	for (int i = 0; i < path->count; i++) {
		api_push_address(lua, &path->nodes[i]);
		lua_rawseti(lua, -2, i + 1);
	}
}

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
	if (run->outcome.cost > run->quota)
		luaL_error(lua, "its family has made too many clones here");
}

/* Queues an agent or a message, whose value is the argument at @index. */
static struct envelope *add_output(lua_State *lua, int index, struct address to)
{
	struct run *run = sandbox_run_of(lua);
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
		sandbox_run_of(lua)->agent->role;
	return 0;
}

static int api_clone(lua_State *lua)
{
	add_output(lua, 1, (struct address){ 0 })->role =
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
	struct run *run = sandbox_run_of(lua);
	lua_Integer stay_ms = luaL_checkinteger(lua, 2);

	charge(lua, 1, 0);
	run->outcome.name = api_label(lua, 1);
	run->outcome.stay_ms = MIN(MAX(stay_ms, 1), life_left_ms(run));
	run->outcome.leaves = false;
	return 0;
}

static int api_leave(lua_State *lua)
{
	struct outcome *outcome = &sandbox_run_of(lua)->outcome;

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
	lua_pushinteger(lua, life_left_ms(sandbox_run_of(lua)));
	lua_setfield(lua, -2, "lifetime");
}

/* Every function of "node" begins with this. */
static struct paths *begin_call(lua_State *lua)
{
	struct run *run = sandbox_run_of(lua);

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
				       sandbox_run_of(lua)->code->name.hash,
				       label.bytes, label.length);

	mark_add(marp, &key, 1, MARK_MS);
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
		{ "generation", api_generation },
		{ "has", api_has },
		{ "lay", api_lay },
		{ "learn", api_learn },
		{ "mark", api_mark },
		{ "neighbours", api_neighbours },
		{ "now", api_now },
		{ "random", api_random },
		{ "recall", api_recall },
		{ "reject", api_reject },
		{ "report", api_report },
		{ "setting", api_setting },
		{ 0 },
	};

	luaL_newlib(lua, functions);
	api_push_address(lua, node_address(node_of(lua)));
	lua_setfield(lua, -2, "here");
}
