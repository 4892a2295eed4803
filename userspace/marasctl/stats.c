// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/command.h"

static void stats_print(json_t *reply)
{
	const char *group, *name;
	json_t *counters, *value;

	json_object_foreach(reply, group, counters) {
		printf("%s\n", group);
		json_object_foreach(counters, name, value)
			printf("  %-20s %12" JSON_INTEGER_FORMAT "\n", name,
			       json_integer_value(value));
	}
}

const struct query stats_query = {
	"stats",
	"packets held, salvaged and dropped, and control traffic",
	stats_print,
};
