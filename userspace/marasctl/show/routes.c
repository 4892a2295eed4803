// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl routes" lists each route with its next hops. */
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

/* The width of the activity, hops and cost, and of the spaces between columns. */
#define NUMBERS_WIDTH 22

struct widths {
	int destination;
	int source;
	int hop;
};

static void route_print(json_t *route, const struct widths *widths)
{
	json_t *hops = json_object_get(route, "next_hops"), *hop;
	int indent = widths->destination + widths->source + NUMBERS_WIDTH;
	size_t i;

	column_text(route, "destination", widths->destination);
	column_text(route, "source", widths->source);
	column_number(route, "activity", 8, 3);
	column_number(route, "hops", 4, 0);
	column_number(route, "cost", 5, 1);
	if (!json_array_size(hops))
		puts("-");
	json_array_foreach(hops, i, hop) {
		printf("%*s", i ? indent : 0, "");
		column_text(hop, "address", widths->hop);
		column_text(hop, "interface", 9);
		column_number(hop, "weight", 6, 4);
		printf("%9lld ", field_integer(hop, "packets"));
		column_number(hop, "delivery", 8, 2);
		column_number(hop, "delay_ms", 8, 1);
		column_last_number(hop, "activity", 8, 3);
	}
}

static void routes_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "routes");
	struct widths widths = { column_width(list, "destination", 15),
				 column_width(list, "source", 6), 15 };

	array_for_each(route, list)
		widths.hop = column_width(json_object_get(route, "next_hops"),
					  "address", widths.hop);
	printf("%-*s %-*s %8s %4s %5s %-*s %-9s %6s %9s %8s %8s %8s\n",
	       widths.destination, "DESTINATION", widths.source, "SOURCE",
	       "ACTIVITY", "HOPS", "COST", widths.hop, "NEXT HOP", "INTERFACE",
	       "WEIGHT", "PACKETS", "DELIVERY", "DELAY ms", "IF TAKEN");
	array_for_each(route, list)
		route_print(route, &widths);
}

const struct command routes_command = {
	.name = "routes",
	.arguments = "[--node NODE] [--json]",
	.help = "each destination's next hops, and how well their paths are doing",
	.print = routes_print,
};
