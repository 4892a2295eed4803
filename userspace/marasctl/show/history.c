// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl history" lists the history of route requests that eorp keeps. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

static void history_print(json_t *reply)
{
	struct column columns[] = {
		{ "DESTINATION", "destination", 15, COLUMN_TEXT },
		{ "FROM", "neighbour", 15, COLUMN_TEXT },
		{ "REGION", "region", 6, 0 },
		{ "REQUESTS", "requests", 8, 0 },
		{ "ANSWERED", "answered", 8, 0 },
		{ "AFFINITY", "affinity", 8, 4 },
		{ "PROB", "chance", 6, 3 },
		{ 0 },
	};

	columns_print(json_object_get(reply, "history"), columns);
}

const struct command history_command = {
	.name = "history",
	.arguments = "[--json]",
	.help = "which route requests were answered, under the research protocol eorp",
	.print = history_print,
};
