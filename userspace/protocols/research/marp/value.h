/* SPDX-License-Identifier: GPL-2.0-only */
/* A Lua table in serialised form. See Documentation/internals/wire-format.md. */
#ifndef PROTOCOLS_RESEARCH_MARP_VALUE_H
#define PROTOCOLS_RESEARCH_MARP_VALUE_H

#include "protocols/research/common/paths/wire.h"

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

/* Describes an event of the node's, which always fits. @key and @path may be NULL. */
void value_of_event(struct value *value, const char *event,
		    const struct route_key *key, const struct path *path);

#endif
