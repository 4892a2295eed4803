// SPDX-License-Identifier: GPL-2.0-only
/* Serialises Lua tables, and checks and restores those that arrive. */
#include "protocols/research/marp/value.h"

#include <lauxlib.h>

#define MAX_DEPTH 4

/* A table is its list, TAG_END, its other keys and values, and TAG_END. */
enum tag {
	/* A tag up to this is the length of a string. */
	TAG_LONGEST_STRING = 0x7f,
	TAG_FALSE,
	TAG_TRUE,
	TAG_INTEGER,
	TAG_FLOAT,
	TAG_TABLE,
	TAG_END,
};

/* The length also counts the bytes that do not fit. */
static void put_byte(struct value *value, uint8_t byte)
{
	if (value->length < VALUE_MAX_LENGTH)
		value->bytes[value->length] = byte;
	value->length++;
}

static void put_string(struct value *value, const void *bytes, size_t length)
{
	put_byte(value, length);
	for (size_t i = 0; i < length; i++)
		put_byte(value, ((const uint8_t *)bytes)[i]);
}

/* Writes LEB128: seven bits in each byte, with the top bit set if more follow. */
static void put_number(struct value *value, enum tag tag, uint64_t number)
{
	put_byte(value, tag);
	for (; number > 0x7f; number >>= 7)
		put_byte(value, number | 0x80);
	put_byte(value, number);
}

static void put_top(struct value *value, lua_State *lua, int depth);

/* NOLINTNEXTLINE(misc-no-recursion): to MAX_DEPTH */
static void put_table(struct value *value, lua_State *lua, int depth)
{
	lua_Integer listed = 0;

	if (depth > MAX_DEPTH)
		luaL_error(lua, "tables are nested more than %d deep",
			   MAX_DEPTH);
	luaL_checkstack(lua, 3, NULL);
	put_byte(value, TAG_TABLE);
	for (; lua_rawgeti(lua, -1, listed + 1) != LUA_TNIL; listed++)
		put_top(value, lua, depth);
	put_byte(value, TAG_END);
	/* The nil that ended the list is lua_next()'s first key. */
	while (lua_next(lua, -2)) {
		if (lua_isinteger(lua, -2) && lua_tointeger(lua, -2) >= 1 &&
		    lua_tointeger(lua, -2) <= listed) {
			lua_pop(lua, 1);
			continue;
		}
		lua_pushvalue(lua, -2);
		put_top(value, lua, depth);
		put_top(value, lua, depth);
	}
	put_byte(value, TAG_END);
}

static void put_lua_number(struct value *value, lua_State *lua)
{
	double real = lua_tonumber(lua, -1);
	uint64_t bits = lua_tointeger(lua, -1);

	if (lua_isinteger(lua, -1)) {
		put_number(value, TAG_INTEGER, bits << 1 ^ -(bits >> 63));
		return;
	}
	memcpy(&bits, &real, sizeof(bits));
	put_number(value, TAG_FLOAT, bits);
}

/* Serialises the top of the stack, and pops it. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void put_top(struct value *value, lua_State *lua, int depth)
{
	switch (lua_type(lua, -1)) {
	case LUA_TBOOLEAN:
		put_byte(value, lua_toboolean(lua, -1) ? TAG_TRUE : TAG_FALSE);
		break;
	case LUA_TNUMBER:
		put_lua_number(value, lua);
		break;
	case LUA_TSTRING:
		if (lua_rawlen(lua, -1) > TAG_LONGEST_STRING)
			luaL_error(
				lua,
				"a string of over %d bytes cannot be sent or stored",
				TAG_LONGEST_STRING);
		put_string(value, lua_tostring(lua, -1), lua_rawlen(lua, -1));
		break;
	case LUA_TTABLE:
		put_table(value, lua, depth + 1);
		break;
	default:
		luaL_error(lua, "a %s cannot be sent or stored",
			   luaL_typename(lua, -1));
	}
	if (value->length > VALUE_MAX_LENGTH)
		luaL_error(lua, "a state has at most %d bytes",
			   VALUE_MAX_LENGTH);
	lua_pop(lua, 1);
}

void value_take(struct value *value, lua_State *lua, int index)
{
	luaL_checktype(lua, index, LUA_TTABLE);
	value->length = 0;
	lua_pushvalue(lua, index);
	put_top(value, lua, 0);
}

static int refuse(lua_State *lua)
{
	return luaL_error(lua, "its state or message is malformed");
}

static const uint8_t *get_bytes(struct span *rest, lua_State *lua, size_t count)
{
	const uint8_t *bytes = rest->bytes;

	if (count > rest->length)
		refuse(lua);
	*rest = (struct span){ bytes + count, rest->length - count };
	return bytes;
}

static uint64_t get_number(struct span *rest, lua_State *lua)
{
	uint64_t number = 0;

	for (int shift = 0; shift < 64; shift += 7) {
		uint64_t byte = *get_bytes(rest, lua, 1);

		number |= (byte & 0x7f) << shift;
		if (byte <= 0x7f)
			return number;
	}
	return refuse(lua);
}

static bool push_next(struct span *rest, lua_State *lua, int depth);

/* NOLINTNEXTLINE(misc-no-recursion): to MAX_DEPTH */
static void push_table(struct span *rest, lua_State *lua, int depth)
{
	if (depth > MAX_DEPTH)
		refuse(lua);
	luaL_checkstack(lua, 3, NULL);
	lua_newtable(lua);
	for (lua_Integer i = 1; push_next(rest, lua, depth); i++)
		lua_rawseti(lua, -2, i);
	while (push_next(rest, lua, depth)) {
		if (!push_next(rest, lua, depth))
			refuse(lua);
		lua_rawset(lua, -3);
	}
}

/* Returns false at TAG_END. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool push_next(struct span *rest, lua_State *lua, int depth)
{
	uint8_t tag = *get_bytes(rest, lua, 1);
	uint64_t bits;
	double real;

	switch (tag) {
	case 0 ... TAG_LONGEST_STRING:
		lua_pushlstring(lua, (const char *)get_bytes(rest, lua, tag),
				tag);
		break;
	case TAG_FALSE:
	case TAG_TRUE:
		lua_pushboolean(lua, tag == TAG_TRUE);
		break;
	case TAG_INTEGER:
		bits = get_number(rest, lua);
		lua_pushinteger(lua, (lua_Integer)(bits >> 1 ^ -(bits & 1)));
		break;
	case TAG_FLOAT:
		bits = get_number(rest, lua);
		memcpy(&real, &bits, sizeof(real));
		lua_pushnumber(lua, real);
		break;
	case TAG_TABLE:
		push_table(rest, lua, depth + 1);
		break;
	case TAG_END:
		return false;
	default:
		refuse(lua);
	}
	return true;
}

void value_push(const struct value *value, lua_State *lua)
{
	struct span rest = { value->bytes, value->length };

	if (!rest.length)
		lua_newtable(lua);
	else if (!push_next(&rest, lua, 0) || rest.length ||
		 !lua_istable(lua, -1))
		refuse(lua);
}

static void put_text(struct value *value, const char *text)
{
	put_string(value, text, strlen(text));
}

static void put_address(struct value *value, const struct address *address)
{
	put_string(value, address_bytes(address), address_length(address));
}

void value_of_event(struct value *value, const char *event,
		    const struct route_key *key, const struct path *path)
{
	value->length = 0;
	put_byte(value, TAG_TABLE);
	put_byte(value, TAG_END);
	put_text(value, "event");
	put_text(value, event);
	if (key) {
		put_text(value, "source");
		put_address(value, &key->source);
		put_text(value, "destination");
		put_address(value, &key->destination);
	}
	if (path) {
		put_text(value, "path");
		put_byte(value, TAG_TABLE);
		for (int i = 0; i < path->count; i++)
			put_address(value, &path->nodes[i]);
		put_byte(value, TAG_END);
		put_byte(value, TAG_END);
	}
	put_byte(value, TAG_END);
}
