// SPDX-License-Identifier: GPL-2.0-only
/*
 * Converts the arguments and results of the functions that agents call. An
 * argument may come from any node's packet, so all of them are checked.
 */
#include "protocols/research/marp/api.h"

struct address api_address(lua_State *lua, int index)
{
	struct address address = { 0 };

	if (lua_type(lua, index) == LUA_TSTRING)
		address = address_from_bytes(lua_tostring(lua, index),
					     lua_rawlen(lua, index));
	if (address_is_any(&address))
		luaL_error(lua, "an address is a string of 4 or 16 bytes");
	return address;
}

struct address api_mesh_address(lua_State *lua, int index)
{
	struct address address = api_address(lua, index);

	if (!node_is_mesh_address(node_of(lua), &address))
		luaL_error(lua, "%s is not in the mesh",
			   address_string(&address));
	return address;
}

void api_path(lua_State *lua, int index, struct path *path)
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

struct label api_label(lua_State *lua, int index)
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

void api_push_path(lua_State *lua, const struct path *path)
{
	lua_createtable(lua, path->count, 0);
	for (int i = 0; i < path->count; i++) {
		api_push_address(lua, &path->nodes[i]);
		lua_rawseti(lua, -2, i + 1);
	}
}
