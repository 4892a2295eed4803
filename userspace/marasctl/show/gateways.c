// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl gateways" lists the announced prefixes and their gateways. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

static void gateways_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "gateways");
	int prefix_width = column_width(list, "prefix", 18);
	int gateway_width = column_width(list, "gateway", 15);

	printf("%-*s %-*s %-9s %8s %-6s %7s %s\n", prefix_width, "PREFIX",
	       gateway_width, "GATEWAY", "STATE", "SEEN ms", "TUNNEL", "Mbit/s",
	       "USE");
	array_for_each(gateway, list) {
		column_text(gateway, "prefix", prefix_width);
		column_text(gateway, "gateway", gateway_width);
		column_text(gateway, "state", 9);
		column_number(gateway, "heard_ms_ago", 8, 0);
		column_text(gateway, "tunnel", 6);
		column_number(gateway, "uplink_mbps", 7, 1);
		line_print("%s",
			   json_string_value(json_object_get(gateway, "use")) ?:
				   "-");
	}
}

const struct command gateways_command = {
	.name = "gateways",
	.arguments = "[--node NODE] [--json]",
	.help = "the prefixes outside the mesh, and the nodes that lead to them",
	.print = gateways_print,
};
