// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/command.h"

/* The columns that only an entry's first line fills. */
#define ENTRY_WIDTH 52

static void route_print(json_t *route)
{
	json_t *hops = json_object_get(route, "next_hops"), *hop;
	size_t i;

	column_text(route, "destination", 15);
	column_text(route, "source", 15);
	column_number(route, "activity", 8, 3);
	column_number(route, "hops", 4, 0);
	column_number(route, "cost", 5, 1);
	if (!json_array_size(hops))
		puts("-");
	json_array_foreach(hops, i, hop) {
		printf("%*s", i ? ENTRY_WIDTH : 0, "");
		column_text(hop, "address", 15);
		column_text(hop, "interface", 9);
		column_number(hop, "weight", 6, 4);
		printf("%9" JSON_INTEGER_FORMAT "\n",
		       json_integer_value(json_object_get(hop, "packets")));
	}
}

static void routes_print(json_t *reply)
{
	json_t *route;
	size_t i;

	printf("%-15s %-15s %8s %4s %5s %-15s %-9s %6s %9s\n", "DESTINATION",
	       "SOURCE", "ACTIVITY", "HOPS", "COST", "NEXT HOP", "INTERFACE",
	       "WEIGHT", "PACKETS");
	json_array_foreach(json_object_get(reply, "routes"), i, route)
		route_print(route);
}

static int routes_run(char **words, struct error *error)
{
	return query_run("routes", routes_print, words, error);
}

const struct command routes_command = {
	"routes",
	"[--json]",
	"each destination's activity, next hops, weights and packets",
	routes_run,
};
