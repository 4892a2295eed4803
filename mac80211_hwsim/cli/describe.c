// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab describe" checks a scenario and prints what is in it. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "scenario/load/load.h"
#include "scenario/load/shipped.h"
#include "scenario/load/summary.h"
#include "util/json.h"

static const char help[] =
	"Usage: maras-lab describe [OPTION]... SCENARIO\n"
	"Check a scenario and say what is in it, without running it.\n"
	"\n"
	"SCENARIO is a standard scenario's name, a scenario file, or a file of\n"
	"meshnet-lab, NetJSON, wmediumd, ns-2 or BonnMotion.\n"
	"\n"
	"  --json                   print one JSON object\n"
	"  --data FILE              the map or trace, for a scenario that takes one\n"
	"  --seed N                 for all random choices (default 1)\n"
	"  --set SECTION.KEY=VALUE  change a key; may be repeated\n"
	"  --list                   print the standard scenarios' names\n"
	"  --source                 print a standard scenario's file, to copy and edit\n";

enum action {
	ACTION_TEXT,
	ACTION_JSON,
	ACTION_SOURCE
};

/* Names come from files, and must not reach a terminal as codes. */
static void print_plain(const json_t *string)
{
	for (const char *at = json_string_value(string); at && *at; at++)
		putchar((unsigned char)*at < ' ' || *at == 0x7f ? '?' : *at);
}

static void print_network(const json_t *summary)
{
	const json_t *radio = json_object_get(summary, "radio");

	print_plain(json_object_get(summary, "name"));
	printf("\n  format    %s\n", member_text(summary, "format"));
	printf("  nodes     %.0f%s\n", member_number(summary, "nodes"),
	       json_is_true(json_object_get(summary, "moves")) ? ", moving" :
								 "");
	printf("  links     %.0f (%.0f work both ways, %.0f wired)\n",
	       member_number(summary, "links"),
	       member_number(summary, "usable_links"),
	       member_number(summary, "wires"));
	printf("  islands   %.0f (nodes in the largest: %.0f)\n",
	       member_number(summary, "islands"),
	       member_number(summary, "largest_island"));
	if (json_object_get(summary, "diameter_hops"))
		printf("  diameter  %.0f\n",
		       member_number(summary, "diameter_hops"));
	if (json_is_object(radio))
		printf("  radio     %s model, %g Mbit/s, %.0f tries, collisions %s\n",
		       member_text(radio, "model"),
		       member_number(radio, "rate_bps") / 1e6,
		       member_number(radio, "tries"),
		       json_is_true(json_object_get(radio, "collisions")) ?
			       "on" :
			       "off");
	printf("  time      %g s to settle, then %g s\n",
	       member_number(summary, "settle_s"),
	       member_number(summary, "duration_s"));
	if (member_number(summary, "faults") > 0)
		printf("  faults    %.0f\n", member_number(summary, "faults"));
}

static void print_flow(const json_t *flow)
{
	fputs("  flow      ", stdout);
	print_plain(json_object_get(flow, "from"));
	fputs(" -> ", stdout);
	print_plain(json_object_get(flow, "to"));
	printf(": %s", member_text(flow, "type"));
	if (json_object_get(flow, "packets_per_s"))
		printf(", %g/s of %.0f", member_number(flow, "packets_per_s"),
		       member_number(flow, "min_bytes"));
	if (member_number(flow, "max_bytes") > member_number(flow, "min_bytes"))
		printf("..%.0f", member_number(flow, "max_bytes"));
	if (json_object_get(flow, "packets_per_s"))
		fputs(" bytes", stdout);
	if (json_object_get(flow, "hops"))
		printf(", %.0f hop%s", member_number(flow, "hops"),
		       member_number(flow, "hops") > 1 ? "s" : "");
	if (json_object_get(flow, "possible"))
		printf(", %.1f%% possible",
		       100 * member_number(flow, "possible"));
	for (int i = 0; i < 2; i++) {
		const json_t *command = json_object_get(flow, i ? "server" :
								  "command");

		if (command)
			fputs("\n            runs: ", stdout);
		print_plain(command);
	}
	putchar('\n');
}

static void print_summary(const json_t *summary)
{
	const json_t *flows = json_object_get(summary, "flows");
	const json_t *notes = json_object_get(summary, "notes"), *item;
	double unlisted = member_number(summary, "flow_count") -
			  (double)json_array_size(flows);
	size_t index;

	print_network(summary);
	json_array_foreach(flows, index, item)
		print_flow(item);
	if (unlisted > 0)
		printf("  flow      and %.0f more\n", unlisted);
	json_array_foreach(notes, index, item) {
		fputs("  note      ", stdout);
		print_plain(item);
		putchar('\n');
	}
}

static int describe(const struct scenario_request *request, enum action action)
{
	struct error error;
	struct scenario *scenario = scenario_load(request, &error);
	json_t *summary = scenario ? summary_of(scenario, &error) : NULL;

	scenario_free(scenario);
	if (!summary)
		return command_fail(&error);
	if (action == ACTION_JSON) {
		json_dumpf(summary, stdout,
			   JSON_INDENT(2) | JSON_REAL_PRECISION(12));
		putchar('\n');
	} else {
		print_summary(summary);
	}
	json_decref(summary);
	return EXIT_SUCCESS;
}

static int print_source(const char *name)
{
	const char *text = shipped_text(name);

	if (!text)
		return command_misused(
			"describe",
			"--source takes a standard scenario; --list names them");
	fputs(text, stdout);
	return EXIT_SUCCESS;
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {
		{ "json", no_argument, NULL, 'j' },
		{ "data", required_argument, NULL, 'd' },
		{ "seed", required_argument, NULL, 's' },
		{ "set", required_argument, NULL, 'o' },
		{ "list", no_argument, NULL, 'l' },
		{ "source", no_argument, NULL, 'c' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	const char *overrides[argc];
	struct scenario_request request = { .seed = 1, .overrides = overrides };
	enum action action = ACTION_TEXT;
	struct error error;
	int letter;

	while ((letter = command_next_option(argc, argv, options, help)) >= 0) {
		switch (letter) {
		case 'j':
			action = ACTION_JSON;
			break;
		case 'c':
			action = ACTION_SOURCE;
			break;
		case 'd':
			request.data_path = optarg;
			break;
		case 's':
			if (command_parse_number("--seed", optarg, 0, INT64_MAX,
						 &request.seed, &error))
				return command_misused("describe", "%s",
						       error.text);
			break;
		case 'o':
			overrides[request.override_count++] = optarg;
			break;
		default:
			for (size_t i = 0; scenario_shipped_name(i); i++)
				puts(scenario_shipped_name(i));
			return EXIT_SUCCESS;
		}
	}
	if (argc - optind != 1)
		return command_misused("describe", "give one scenario");
	request.name = argv[optind];
	return action == ACTION_SOURCE ? print_source(request.name) :
					 describe(&request, action);
}

int command_describe(int argc, char **argv)
{
	struct error error;
	int status = run(argc, argv);

	if (!fflush(stdout))
		return status;
	error_set(&error, "cannot write the description: %m");
	return command_fail(&error);
}
