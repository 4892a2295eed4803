// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl monitor" prints the daemon's events as they happen. */
#include <time.h>

#include "marasctl/control/lookup.h"
#include "marasctl/control/watch.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

static void print_field(json_t *event, const char *before, const char *key)
{
	if (!*field_text(event, key))
		return;
	fputs(before, stdout);
	text_print(lookup_label(field_text(event, key)));
}

static void event_print(json_t *event)
{
	json_int_t time_ms = field_integer(event, "time_ms");
	time_t seconds = time_ms / 1000;
	char clock[16] = "";
	struct tm local;
	json_t *hop;
	size_t i;

	if (localtime_r(&seconds, &local))
		strftime(clock, sizeof(clock), "%T", &local);
	printf("%s.%03d ", clock, (int)(time_ms % 1000));
	text_print(formatted("%-14s ", field_text(event, "event")));
	print_field(event, "", "address");
	print_field(event, " on ", "interface");
	print_field(event, "", "destination");
	print_field(event, " from ", "source");
	print_field(event, "", "text");
	print_field(event, *field_text(event, "address") ? ": " : "", "cause");
	if (field_is(event, "event", "activity"))
		printf(" %.2f", field_number(event, "activity"));
	if (field_is(event, "event", "salvage"))
		printf("%lld packets", field_integer(event, "packets"));
	json_array_foreach(json_object_get(event, "next_hops"), i, hop) {
		print_field(hop, i ? ", " : " via ", "address");
		printf(" %.2f", field_number(hop, "weight"));
	}
	if (field_integer(event, "count"))
		printf("%lld events; they were read too slowly",
		       field_integer(event, "count"));
}

static void line_end(struct watch *watch)
{
	if (putchar('\n') == EOF || fflush(stdout))
		watch->must_end = true;
}

static void monitor_as_text(struct watch *watch, json_t *event)
{
	lookup_learn(event, 0);
	event_print(event);
	line_end(watch);
}

static void monitor_as_json(struct watch *watch, json_t *event)
{
	json_dumpf(event, stdout, JSON_COMPACT | JSON_REAL_PRECISION(9));
	line_end(watch);
}

/* Ends only by a failure. */
static int monitor_run(char **args, struct error *error)
{
	struct watch watch = { .event = monitor_as_text, .needs_daemon = true };

	if (args_take_flag(args, "--json"))
		watch.event = monitor_as_json;
	watch.is_once = args_take_flag(args, "--once");
	if (*args)
		return argument_reject(*args, error);
	if (!watch_run(&watch, error))
		error_set(error,
			  "marasd has ended, or has closed the connection");
	return EXIT_FAILURE;
}

const struct command monitor_command = {
	.name = "monitor",
	.arguments = "[--json] [--once]",
	.help = "neighbours, routes, failures and log lines as they come and go",
	.run = monitor_run,
};
