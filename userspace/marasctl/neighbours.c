// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/command.h"

static void neighbours_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "neighbours"), *neighbour;
	int width = column_width(list, "address", 15);
	size_t i;

	printf("%-*s %-9s %-17s %8s %4s %4s %8s %6s %s\n", width, "NEIGHBOUR",
	       "INTERFACE", "LINK ADDRESS", "HEARD ms", "IN", "OUT", "ACKED",
	       "FAILED", "STATE");
	json_array_foreach(list, i, neighbour) {
		column_text(neighbour, "address", width);
		column_text(neighbour, "interface", 9);
		column_text(neighbour, "link_address", 17);
		column_number(neighbour, "heard_ms_ago", 8, 0);
		column_number(neighbour, "quality_in", 4, 2);
		column_number(neighbour, "quality_out", 4, 2);
		column_number(neighbour, "frames_acknowledged", 8, 0);
		column_number(neighbour, "frames_failed", 6, 0);
		puts(json_is_true(json_object_get(neighbour, "failed")) ?
			     "failed" :
			     "up");
	}
}

static int neighbours_run(char **words, struct error *error)
{
	return query_run("neighbours", neighbours_print, words, error);
}

const struct command neighbours_command = {
	"neighbours",
	"[--json]",
	"the nodes that this one hears, and how well",
	neighbours_run,
};
