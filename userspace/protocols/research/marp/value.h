/* SPDX-License-Identifier: GPL-2.0-only */
/* A Lua table as it travels or waits. See Documentation/internals/wire-format.md. */
#ifndef PROTOCOLS_RESEARCH_MARP_VALUE_H
#define PROTOCOLS_RESEARCH_MARP_VALUE_H

#include "protocols/research/paths/path.h"

#define VALUE_MAX_LENGTH 1000

struct lua_State;

/* With no bytes, it is an empty table. */
struct value {
	size_t length;
	uint8_t bytes[VALUE_MAX_LENGTH];
};

/* These two raise Lua errors. */
void value_take(struct value *value, struct lua_State *lua, int index);
void value_push(const struct value *value, struct lua_State *lua);

/* For the node's own letters, which always fit. */
void value_begin(struct value *value, const char *event);
void value_add_address(struct value *value, const char *key,
		       const struct address *address);
void value_add_path(struct value *value, const char *key,
		    const struct path *path);
void value_end(struct value *value);

#endif
