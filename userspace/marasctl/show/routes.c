// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl routes" lists each route with its next hops. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

/* Each next hop gets a row, and the route's own columns are blank after the first. */
static void route_add_rows(json_t *rows, json_t *route)
{
	json_t *row = json_copy(route);

	if (!json_array_size(json_object_get(route, "next_hops")))
		json_array_append(rows, route);
	field_for_each(hop, route, "next_hops") {
		json_object_set(row, "if_taken",
				json_object_get(hop, "activity"));
		json_object_del(hop, "activity");
		json_object_update_missing(row, hop);
		json_array_append_new(rows, row);
		row = json_pack("{ss ss ss ss ss}", "destination", "", "source",
				"", "activity", "", "hops", "", "cost", "");
	}
	json_decref(row);
}

static void routes_print(json_t *reply)
{
	struct column columns[] = {
		{ "DESTINATION", "destination", 15, COLUMN_TEXT },
		{ "SOURCE", "source", 6, COLUMN_TEXT },
		{ "ACTIVITY", "activity", 8, 3 },
		{ "HOPS", "hops", 4, 0 },
		{ "COST", "cost", 5, 1 },
		{ "NEXT HOP", "address", 15, COLUMN_TEXT },
		{ "INTERFACE", "interface", 9, COLUMN_TEXT },
		{ "WEIGHT", "weight", 6, 4 },
		{ "PACKETS", "packets", 9, 0 },
		{ "DELIVERY", "delivery", 8, 2 },
		{ "DELAY ms", "delay_ms", 8, 1 },
		{ "IF TAKEN", "if_taken", 8, 3 },
		{ 0 },
	};
	json_auto_t *rows = json_array();

	field_for_each(route, reply, "routes")
		route_add_rows(rows, route);
	columns_print(rows, columns);
}

const struct command routes_command = {
	.name = "routes",
	.arguments = "[--node NODE] [--json]",
	.help = "each destination's next hops, and how well their paths are doing",
	.print = routes_print,
};
