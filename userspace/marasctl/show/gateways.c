// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl gateways" lists the announced prefixes and their gateways. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

static void gateways_print(json_t *reply)
{
	struct column columns[] = {
		{ "PREFIX", "prefix", 18, COLUMN_TEXT },
		{ "GATEWAY", "gateway", 15, COLUMN_TEXT },
		{ "STATE", "state", 9, COLUMN_TEXT },
		{ "SEEN ms", "heard_ms_ago", 8, 0 },
		{ "TUNNEL", "tunnel", 6, COLUMN_TEXT },
		{ "Mbit/s", "uplink_mbps", 7, 1 },
		{ "USE", "use", 0, COLUMN_TEXT },
		{ 0 },
	};

	columns_print(json_object_get(reply, "gateways"), columns);
}

const struct command gateways_command = {
	.name = "gateways",
	.arguments = "[--node NODE] [--json]",
	.help = "the prefixes outside the mesh, and the nodes that lead to them",
	.print = gateways_print,
};
