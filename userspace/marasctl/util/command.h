/* SPDX-License-Identifier: GPL-2.0-only */
/* The commands of marasctl, and the parsing of their arguments. */
#ifndef MARASCTL_UTIL_COMMAND_H
#define MARASCTL_UTIL_COMMAND_H

#include <jansson.h>
#include <stdbool.h>
#include <stdlib.h>

#include "lib/error.h"

#define EXIT_USAGE 2
/* Like error_set(), but returns EXIT_USAGE. */
#define usage_error(...) (error_set(__VA_ARGS__), EXIT_USAGE)

/**
 * struct command - a command of marasctl
 * @name: what the user types
 * @arguments: for the help; if it is empty, the caller refuses any argument
 * @help: one line
 * @run: takes the arguments, up to a NULL, and returns the exit status, or -1
 *	for EXIT_FAILURE. The caller prints @error, if it was set.
 * @print: in place of @run, for a command that only asks the daemon the question
 *	of the same name, and prints the reply with this or as JSON
 */
struct command {
	const char *name;
	const char *arguments;
	const char *help;
	int (*run)(char **args, struct error *error);
	void (*print)(json_t *reply);
};

extern const struct command agent_command, clients_command, doctor_command,
	gateways_command, genkey_command, history_command, join_command,
	leave_command, monitor_command, names_command, neighbours_command,
	paths_command, record_command, rejoin_command, reload_command,
	restart_command, routes_command, selftest_command, serve_command,
	stats_command, status_command, top_command, topology_command,
	trace_command;

/* Removes @flag from @args; returns whether it was there. */
bool args_take_flag(char **args, const char *flag);
/* Removes each "FLAG VALUE" and "FLAG=VALUE", and sets @value to the last. */
int args_take_value(char **args, const char *flag, const char **value,
		    struct error *error);
/* The same, for a whole number. @unit follows the limits in the error. */
int args_take_number(char **args, const char *flag, long least, long most,
		     const char *unit, long *number, struct error *error);
/* Allows one word that is no flag, or none. Returns 0 or EXIT_USAGE. */
int args_check_operand(char **args, struct error *error);
/* Sets the error for an argument that is left over. Returns EXIT_USAGE. */
int argument_reject(const char *argument, struct error *error);

#endif
