// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl paths" lists the whole paths that a multipath protocol has found. */
#include "marasctl/control/lookup.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

/* Higher precedences are treated as the last of these. */
static const char *const class_names[] = { "routine", "priority", "immediate",
					   "flash" };

static void path_print(json_t *path)
{
	json_t *node;
	size_t i;

	fputs("  path      ", stdout);
	json_array_foreach(json_object_get(path, "nodes"), i, node) {
		fputs(i ? " > " : "", stdout);
		text_print(lookup_label(json_string_value(node) ?: "-"));
	}
	putchar('\n');
}

static void decisions_print(json_t *flow)
{
	json_t *classes = json_object_get(flow, "classes");

	printf("  status    %.2f\n", field_number(flow, "status"));
	for (size_t i = 0; i < sizeof(class_names) / sizeof(*class_names);
	     i++) {
		json_t *class = json_array_get(classes, i);

		line_print(
			"  %-9s %-8s on %lld", class_names[i],
			json_string_value(json_object_get(class, "decision")) ?:
				"-",
			field_integer(class, "copies"));
	}
}

static void paths_print(json_t *reply)
{
	field_for_each(flow, reply, "flows") {
		line_print("%s from %s",
			   lookup_label(field_text(flow, "destination")),
			   lookup_label(field_text(flow, "source")));
		field_for_each(path, flow, "paths")
			path_print(path);
		if (json_object_get(flow, "status"))
			decisions_print(flow);
	}
}

const struct command paths_command = {
	.name = "paths",
	.arguments = "[--json]",
	.help = "whole paths, the network's status and each class's decision",
	.print = paths_print,
};
