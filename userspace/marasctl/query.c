// SPDX-License-Identifier: GPL-2.0-only
/* Sends one request to the daemon, and prints its reply. */
#include "marasctl/query.h"

#include <unistd.h>

#include "lib/os/control.h"
#include "marasctl/command.h"

json_t *query_send(json_t *request, struct error *error)
{
	int fd = control_connect(error);
	json_t *reply;

	if (fd < 0) {
		json_decref(request);
		return NULL;
	}
	reply = control_ask(fd, request, error);
	close(fd);
	return reply;
}

json_t *query_ask(const char *name, struct error *error)
{
	return query_send(json_pack("{ss}", "command", name), error);
}

void query_print_json(json_t *reply)
{
	json_dumpf(reply, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
	putchar('\n');
}

int query_run(const char *name, void (*print)(json_t *reply), char **args,
	      struct error *error)
{
	json_auto_t *reply = NULL;

	if (args_take_flag(args, "--json"))
		print = query_print_json;
	if (*args)
		return argument_reject(*args, error);
	reply = query_ask(name, error);
	if (!reply)
		return EXIT_FAILURE;
	print(reply);
	return EXIT_SUCCESS;
}
