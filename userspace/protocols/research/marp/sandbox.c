// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs one handler in a Lua interpreter of its own. An agent cannot catch an
 * error, load code or set a metatable, and gets no function whose work escapes
 * the limits on memory and instructions.
 */
#include <lualib.h>
#include <stdlib.h>

#include "protocols/research/marp/api.h"

static const char *const basic_names[] = { "assert", "error",	 "ipairs",
					   "next",   "pairs",	 "select",
					   "type",   "tonumber", "tostring",
					   NULL };
static const char *const math_names[] = { "abs", "ceil", "exp", "floor", "huge",
					  "log", "max",	 "min", "sqrt",	 NULL };

/* Freed memory is not credited, so this also bounds the time spent copying. */
static void *allocate(void *context, void *block, size_t old_size, size_t size)
{
	size_t *left = context;

	if (!size) {
		free(block);
		return NULL;
	}
	if (!block || size > old_size) {
		if (size > *left || size > RUN_MAX_BLOCK)
			return NULL;
		*left -= size;
	}
	return realloc(block, size);
}

static void stop_looping(lua_State *lua, lua_Debug *where)
{
	luaL_error(lua, "it ran for more than %d instructions",
		   RUN_MAX_INSTRUCTIONS);
}

/* Pushes a table of only those members of the library. */
static void push_library(lua_State *lua, lua_CFunction open,
			 const char *const *names)
{
	lua_createtable(lua, 0, 16);
	lua_pushcfunction(lua, open);
	lua_call(lua, 0, 1);
	for (; *names; names++) {
		lua_getfield(lua, -1, *names);
		lua_setfield(lua, -3, *names);
	}
	lua_pop(lua, 1);
}

static void push_globals(lua_State *lua)
{
	push_library(lua, luaopen_base, basic_names);
	push_library(lua, luaopen_math, math_names);
	lua_setfield(lua, -2, "math");
	api_push_node(lua);
	lua_setfield(lua, -2, "node");
	api_push_agent(lua);
	lua_setfield(lua, -2, "agent");
}

static int compile(lua_State *lua)
{
	const struct agent_file *file = run_of(lua)->code;
	char name[1 + AGENT_ROLE_SIZE];

	snprintf(name, sizeof(name), "=%s", file->name.role.text);
	if (luaL_loadbufferx(lua, file->text, file->body_length, name, "t"))
		return lua_error(lua);
	return 1;
}

static int call_handler(lua_State *lua)
{
	enum {
		GLOBALS = 1,
		STATE
	};
	struct run *run = run_of(lua);

	push_globals(lua);
	value_push(&run->agent->value, lua);
	compile(lua);
	lua_pushvalue(lua, GLOBALS);
	lua_setupvalue(lua, -2, 1);
	lua_sethook(lua, stop_looping, LUA_MASKCOUNT, RUN_MAX_INSTRUCTIONS);
	lua_call(lua, 0, 0);
	run->outcome.is_handled = lua_getfield(lua, GLOBALS, run->handler) !=
				  LUA_TNIL;
	if (run->outcome.is_handled) {
		lua_pushvalue(lua, STATE);
		if (run->message)
			value_push(run->message, lua);
		if (run->from)
			api_push_address(lua, run->from);
		lua_call(lua, 1 + !!run->message + !!run->from, 0);
	}
	if (run->outcome.name.length || (run->message && !run->outcome.leaves))
		value_take(&run->outcome.state, lua, STATE);
	return 0;
}

/* An agent's text goes to logs and terminals, so it is sanitised. */
static void describe_fault(char *fault, lua_State *lua)
{
	const char *text = "not enough memory";

	if (lua)
		text = lua_type(lua, -1) == LUA_TSTRING ?
			       lua_tostring(lua, -1) :
			       "it raised an error that is no string";
	snprintf(fault, MARP_FAULT_SIZE, "%s", text);
	for (; *fault; fault++)
		if (*fault < ' ' || *fault > '~')
			*fault = '?';
}

/* Calls @function in an interpreter of its own. */
static bool interpret(struct run *run, lua_CFunction function)
{
	size_t left = RUN_MAX_BYTES;
	lua_State *lua = lua_newstate(allocate, &left);
	bool is_done = false;

	if (lua) {
		*(struct run **)lua_getextraspace(lua) = run;
		lua_gc(lua, LUA_GCSTOP);
		lua_pushcfunction(lua, function);
		is_done = lua_pcall(lua, 0, 0, 0) == LUA_OK;
	}
	if (!is_done)
		describe_fault(run->outcome.fault, lua);
	if (lua)
		lua_close(lua);
	return is_done;
}

bool sandbox_run(struct run *run)
{
	return interpret(run, call_handler);
}

int sandbox_check_syntax(const struct agent_file *file, struct error *error)
{
	struct run run = { .code = file };

	if (interpret(&run, compile))
		return 0;
	return error_set(error, "the agent does not compile: %s",
			 run.outcome.fault);
}
