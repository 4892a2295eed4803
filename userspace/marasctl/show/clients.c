// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl clients" lists the clients of the whole mesh, and where each is. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

static void clients_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "clients");
	int address_width = column_width(list, "address", 15);
	int node_width = column_width(list, "node", 15);

	printf("%-*s %-17s %-*s %8s\n", address_width, "CLIENT", "MAC",
	       node_width, "NODE", "SEEN ms");
	array_for_each(client, list) {
		column_text(client, "address", address_width);
		column_text(client, "link_address", 17);
		column_text(client, "node", node_width);
		column_last_number(client, "seen_ms_ago", 8, 0);
	}
}

const struct command clients_command = {
	.name = "clients",
	.arguments = "[--json]",
	.help = "the devices that \"serve\" has taken on, and the node that each is at",
	.print = clients_print,
};
