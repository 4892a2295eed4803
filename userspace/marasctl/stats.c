// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl stats" prints the counters of the module and the daemon. */
#include "marasctl/column.h"
#include "marasctl/command.h"
#include "marasctl/metrics.h"
#include "marasctl/query.h"

#define LINE_WIDTH 32

static void stats_print(json_t *reply)
{
	const char *group, *name;
	json_t *counters, *value;

	json_object_foreach(reply, group, counters) {
		column_print(group);
		putchar('\n');
		json_object_foreach(counters, name, value) {
			fputs("  ", stdout);
			printf(" %*" JSON_INTEGER_FORMAT "\n",
			       LINE_WIDTH - column_print(name),
			       json_integer_value(value));
		}
	}
}

static int stats_run(char **words, struct error *error)
{
	if (words_take(words, "--prometheus"))
		return *words ? word_refuse(*words, error) : metrics_run(error);
	return query_run("stats", stats_print, words, error);
}

const struct command stats_command = {
	.name = "stats",
	.arguments = "[--json | --prometheus]",
	.help = "packets held, salvaged and dropped, and control traffic",
	.run = stats_run,
};
