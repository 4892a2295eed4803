/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Requests on the control socket that a protocol answers by itself. The daemon
 * passes each to the node of every family, and the request succeeds if one of
 * them accepts it.
 */
#ifndef MARASD_CORE_COMMAND_H
#define MARASD_CORE_COMMAND_H

#include <jansson.h>

#include "marasd/core/protocol.h"

struct command_reply {
	/* Takes one entry of the reply's list. */
	void (*add)(struct command_reply *reply, json_t *entry);
	struct error error;
};

/**
 * struct protocol_command - a row of a table that ends with a zeroed one
 * @name: the request's "command"
 * @list: the key of the reply's list; NULL if the reply is an empty object
 * @is_privileged: only root may give it
 * @run: returns 0, or -1 with the reason in @reply; it must not fail if @list
 *	is set, since the reply has begun by then
 */
struct protocol_command {
	const char *name;
	const char *list;
	bool is_privileged;
	int (*run)(void *state, json_t *request, struct command_reply *reply);
};

static inline const struct protocol_command *protocol_find_command(
	const struct protocol_ops *protocol, const char *name)
{
	const struct protocol_command *command = protocol->commands;

	for (; command && command->name; command++)
		if (strcmp(command->name, name) == 0)
			return command;
	return NULL;
}

/* The address "any" becomes null. */
static inline json_t *json_address(const struct address *address)
{
	return address_is_any(address) ? json_null() :
					 json_string(address_string(address));
}

/* Gives NULL for a negative number, so that json_pack() can leave it out. */
static inline json_t *json_if_known(double value)
{
	return value < 0 ? NULL : json_real(value);
}

#endif
