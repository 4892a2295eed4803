// SPDX-License-Identifier: GPL-2.0-only
/* Runs a command that asks one node's daemon one question. */
#include "marasctl/show/show.h"

#include <string.h>

#include "marasctl/control/lookup.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

int show_choose_node(char **args, struct address *node, struct error *error)
{
	json_auto_t *route = NULL;

	*node = (struct address){ 0 };
	if (!*args)
		return 0;
	if (strcmp(*args, "--node") != 0)
		return argument_reject(*args, error);
	if (!args[1] || *args[1] == '-')
		return usage_error(error,
				   "--node takes a node's name or address");
	if (args[2])
		return argument_reject(args[2], error);
	if (!lookup_node(args[1], node, error))
		route = query_node(&(struct address){ 0 }, "next-hops", node,
				   error);
	if (field_is_true(route, "local"))
		*node = (struct address){ 0 };
	return route ? 0 : EXIT_FAILURE;
}

int show_run(const char *name, void (*print)(json_t *reply), char **args,
	     struct error *error)
{
	bool as_json = args_take_flag(args, "--json");
	json_auto_t *reply = NULL;
	struct address node;
	int status = show_choose_node(args, &node, error);

	if (status)
		return status;
	reply = query_node(&node, name, NULL, error);
	if (!reply)
		return EXIT_FAILURE;
	if (as_json) {
		object_print(reply);
	} else {
		lookup_learn(reply, RESOLVE_WAIT_MS);
		print(reply);
	}
	return EXIT_SUCCESS;
}
