// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl clients" lists the clients of the whole mesh, and where each is. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

static void clients_print(json_t *reply)
{
	struct column columns[] = {
		{ "CLIENT", "address", 15, COLUMN_TEXT },
		{ "MAC", "link_address", 17, COLUMN_TEXT },
		{ "NODE", "node", 15, COLUMN_TEXT },
		{ "SEEN ms", "seen_ms_ago", 8, 0 },
		{ 0 },
	};

	columns_print(json_object_get(reply, "clients"), columns);
}

const struct command clients_command = {
	.name = "clients",
	.arguments = "[--json]",
	.help = "the devices that \"serve\" has taken on, and the node that each is at",
	.print = clients_print,
};
