// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl history" lists the history of route requests that eorp keeps. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

static void history_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "history");
	int destination_width = column_width(list, "destination", 15);
	int neighbour_width = column_width(list, "neighbour", 15);

	printf("%-*s %-*s %6s %8s %8s %8s %6s\n", destination_width,
	       "DESTINATION", neighbour_width, "FROM", "REGION", "REQUESTS",
	       "ANSWERED", "AFFINITY", "PROB");
	array_for_each(entry, list) {
		column_text(entry, "destination", destination_width);
		column_text(entry, "neighbour", neighbour_width);
		column_number(entry, "region", 6, 0);
		column_number(entry, "requests", 8, 0);
		column_number(entry, "answered", 8, 0);
		column_number(entry, "affinity", 8, 4);
		printf("%6.3f\n", field_number(entry, "chance"));
	}
}

const struct command history_command = {
	.name = "history",
	.arguments = "[--json]",
	.help = "which route requests were answered, under the research protocol eorp",
	.print = history_print,
};
