// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl stats" prints the daemon's counters. */
#include <string.h>

#include "marasctl/show/show.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

#define LINE_WIDTH 32

static void stats_print(json_t *reply)
{
	const char *group, *name;
	json_t *counters, *value;

	json_object_foreach(reply, group, counters) {
		line_print("%s", group);
		json_object_foreach(counters, name, value)
			line_print("  %s %*lld", name,
				   LINE_WIDTH - (int)strlen(name),
				   json_integer_value(value));
	}
}

static int stats_run(char **args, struct error *error)
{
	if (args_take_flag(args, "--prometheus"))
		return *args ? argument_reject(*args, error) :
			       metrics_run(error);
	return show_run("stats", stats_print, args, error);
}

const struct command stats_command = {
	.name = "stats",
	.arguments = "[--node NODE] [--json] | --prometheus",
	.help = "packets held, salvaged and dropped, and control traffic",
	.run = stats_run,
};
