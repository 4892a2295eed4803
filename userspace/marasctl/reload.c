// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl reload" has the daemon read its files again, and waits for the outcome. */
#include "marasctl/control/query.h"
#include "marasctl/util/command.h"

static int reload_run(char **args, struct error *error)
{
	json_auto_t *reply = query_ask("reload", error);

	return reply ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command reload_command = {
	.name = "reload",
	.arguments = "",
	.help = "put a changed configuration or key file in force",
	.run = reload_run,
};
