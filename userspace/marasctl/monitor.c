// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl monitor" prints the daemon's events as they happen. */
#include <poll.h>
#include <time.h>
#include <unistd.h>

#include "lib/os/control.h"
#include "marasctl/column.h"
#include "marasctl/command.h"

static void print_field(json_t *event, const char *before, const char *key)
{
	if (!*field_text(event, key))
		return;
	fputs(before, stdout);
	column_print(field_text(event, key));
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
	column_text(event, "event", 14);
	print_field(event, "", "address");
	print_field(event, " on ", "interface");
	print_field(event, "", "destination");
	print_field(event, " from ", "source");
	print_field(event, "", "text");
	json_array_foreach(json_object_get(event, "next_hops"), i, hop) {
		print_field(hop, i ? ", " : " via ", "address");
		printf(" %.2f", field_number(hop, "weight"));
	}
	if (field_integer(event, "count"))
		printf("%lld events; they were read too slowly",
		       field_integer(event, "count"));
}

/* Ends only by a failure. */
static void monitor_follow(int fd, bool as_json, struct error *error)
{
	struct pollfd ready = { fd, POLLIN, 0 };
	json_t *event;

	while (poll(&ready, 1, -1) > 0 && (event = control_read(fd))) {
		if (as_json)
			json_dumpf(event, stdout,
				   JSON_COMPACT | JSON_REAL_PRECISION(9));
		else
			event_print(event);
		json_decref(event);
		if (putchar('\n') == EOF || fflush(stdout))
			return;
	}
	error_set(error, "marasd has ended, or has closed the connection");
}

static int monitor_run(char **args, struct error *error)
{
	bool as_json = args_take_flag(args, "--json");
	json_auto_t *reply = NULL;
	int fd;

	if (*args)
		return argument_reject(*args, error);
	fd = control_connect(error);
	if (fd < 0)
		return EXIT_FAILURE;
	reply = control_ask(fd, json_pack("{ss}", "command", "monitor"), error);
	if (reply)
		monitor_follow(fd, as_json, error);
	close(fd);
	return EXIT_FAILURE;
}

const struct command monitor_command = {
	.name = "monitor",
	.arguments = "[--json]",
	.help = "neighbours, routes and log lines as they come and go",
	.run = monitor_run,
};
