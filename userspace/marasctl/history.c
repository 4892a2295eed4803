// SPDX-License-Identifier: GPL-2.0-only
#include "marasctl/command.h"

static void history_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "history"), *lesson;
	int destination_width = column_width(list, "destination", 15);
	int neighbour_width = column_width(list, "neighbour", 15);
	size_t i;

	printf("%-*s %-*s %6s %8s %8s %8s %6s\n", destination_width,
	       "DESTINATION", neighbour_width, "FROM", "REGION", "REQUESTS",
	       "ANSWERED", "AFFINITY", "CHANCE");
	json_array_foreach(list, i, lesson) {
		column_text(lesson, "destination", destination_width);
		column_text(lesson, "neighbour", neighbour_width);
		column_number(lesson, "region", 6, 0);
		column_number(lesson, "requests", 8, 0);
		column_number(lesson, "answered", 8, 0);
		column_number(lesson, "affinity", 8, 4);
		printf("%6.3f\n", field_number(lesson, "chance"));
	}
}

static int history_run(char **words, struct error *error)
{
	return query_run("history", history_print, words, error);
}

const struct command history_command = {
	"history",
	"[--json]",
	"what eorp has learnt of which requests are answered",
	history_run,
};
