// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl neighbours" lists the neighbours, with link quality and TX status. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

static void neighbours_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "neighbours");
	bool has_keys = json_object_get(json_array_get(list, 0),
					"key_fingerprints");
	struct column columns[] = {
		{ "NEIGHBOUR", "address", 15, COLUMN_TEXT },
		{ "INTERFACE", "interface", 9, COLUMN_TEXT },
		{ "LINK ADDRESS", "link_address", 17, COLUMN_TEXT },
		{ "SEEN ms", "heard_ms_ago", 8, 0 },
		{ "IN", "quality_in", 4, 2 },
		{ "OUT", "quality_out", 4, 2 },
		{ "ACKED", "frames_acknowledged", 8, 0 },
		{ "FAILED", "frames_failed", 6, 0 },
		{ "STATE", "state", 6, COLUMN_TEXT },
		{ "AIRTIME us", "airtime_us", 10, 0 },
		{ "Mbit/s", "rate_mbps", 6, 1 },
		{ has_keys ? "KEYS" : NULL, "key_fingerprints", 0,
		  COLUMN_LIST },
		{ 0 },
	};

	array_for_each(neighbour, list)
		field_set(neighbour, "state",
			  field_is_true(neighbour, "failed") ? "failed" : "up");
	columns_print(list, columns);
}

const struct command neighbours_command = {
	.name = "neighbours",
	.arguments = "[--node NODE] [--json]",
	.help = "the neighbours, their link quality, TX status, airtime and rate",
	.print = neighbours_print,
};
