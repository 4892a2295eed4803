// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl neighbours" lists the neighbours, with link quality and TX status. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

static void neighbours_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "neighbours");
	int width = column_width(list, "address", 15);
	bool has_keys = json_object_get(json_array_get(list, 0),
					"key_fingerprints");

	printf("%-*s %-9s %-17s %8s %4s %4s %8s %6s %-6s %10s %6s%s\n", width,
	       "NEIGHBOUR", "INTERFACE", "LINK ADDRESS", "SEEN ms", "IN", "OUT",
	       "ACKED", "FAILED", "STATE", "AIRTIME us", "Mbit/s",
	       has_keys ? " KEYS" : "");
	array_for_each(neighbour, list) {
		column_text(neighbour, "address", width);
		column_text(neighbour, "interface", 9);
		column_text(neighbour, "link_address", 17);
		column_number(neighbour, "heard_ms_ago", 8, 0);
		column_number(neighbour, "quality_in", 4, 2);
		column_number(neighbour, "quality_out", 4, 2);
		column_number(neighbour, "frames_acknowledged", 8, 0);
		column_number(neighbour, "frames_failed", 6, 0);
		printf("%-6s ",
		       field_is_true(neighbour, "failed") ? "failed" : "up");
		column_number(neighbour, "airtime_us", 10, 0);
		if (has_keys) {
			column_number(neighbour, "rate_mbps", 6, 1);
			column_last_list(neighbour, "key_fingerprints");
		} else {
			column_last_number(neighbour, "rate_mbps", 6, 1);
		}
	}
}

const struct command neighbours_command = {
	.name = "neighbours",
	.arguments = "[--node NODE] [--json]",
	.help = "the neighbours, their link quality, TX status, airtime and rate",
	.print = neighbours_print,
};
