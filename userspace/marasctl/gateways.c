// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/command.h"

static void gateways_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "gateways"), *offer;
	int prefix_width = column_width(list, "prefix", 18);
	int gateway_width = column_width(list, "gateway", 15);
	size_t i;

	printf("%-*s %-*s %-9s %8s %s\n", prefix_width, "PREFIX", gateway_width,
	       "GATEWAY", "STATE", "HEARD ms", "USE");
	json_array_foreach(list, i, offer) {
		const char *use =
			json_string_value(json_object_get(offer, "use"));

		column_text(offer, "prefix", prefix_width);
		column_text(offer, "gateway", gateway_width);
		column_text(offer, "state", 9);
		column_number(offer, "heard_ms_ago", 8, 0);
		column_print(use ? use : "-");
		putchar('\n');
	}
}

static int gateways_run(char **words, struct error *error)
{
	return query_run("gateways", gateways_print, words, error);
}

const struct command gateways_command = {
	"gateways",
	"[--json]",
	"the prefixes outside the mesh, and the nodes that lead to them",
	gateways_run,
};
