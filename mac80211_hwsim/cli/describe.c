// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab describe" checks a scenario and prints what is in it. */
#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "scenario/load/load.h"
#include "util/json.h"
#include "util/text.h"

static const char help[] =
	"Usage: maras-lab describe [OPTION]... SCENARIO\n"
	"Check a scenario and say what is in it, without running it.\n"
	"\n"
	"SCENARIO is a standard scenario's name, a scenario file, or a file of\n"
	"meshnet-lab, NetJSON, wmediumd, ns-2 or BonnMotion, or GPX or CSV tracks.\n"
	"\n"
	"  --json                   print one JSON object\n"
	"  --data FILE              the map or trace, for a scenario that takes one\n"
	"  --seed N                 for all random choices (default 1)\n"
	"  --set SECTION.KEY=VALUE  change a key; may be repeated\n"
	"  --list                   print the standard scenarios' names\n"
	"  --source                 print a standard scenario's file, to copy and edit\n";

/* Prints a text from the user's files, if there is one, after a heading. */
static void print_text(const char *heading, const json_t *text)
{
	if (!json_is_string(text))
		return;
	fputs(heading, stdout);
	text_print(json_string_value(text), stdout);
}

static void print_network(const json_t *summary)
{
	const json_t *radio = json_object_get(summary, "radio");

	print_text("", json_object_get(summary, "name"));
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
		printf("  radio     %s model, %s%s %g Mbit/s, %.0f tries, collisions %s\n",
		       member_text(radio, "model"),
		       member_text(radio, "standard"),
		       strcmp(member_text(radio, "standard"), "fixed") ?
			       ", broadcasts at" :
			       " at",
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
	if (member_number(summary, "events") > 0)
		printf("  events    %.0f\n", member_number(summary, "events"));
}

static void print_flow(const json_t *flow)
{
	print_text("  flow      ", json_object_get(flow, "from"));
	print_text(" -> ", json_object_get(flow, "to"));
	printf(": %s", member_text(flow, "type"));
	if (json_object_get(flow, "packets_per_s")) {
		double least = member_number(flow, "min_bytes");
		double most = member_number(flow, "max_bytes");

		printf(", %g/s of %.0f", member_number(flow, "packets_per_s"),
		       least);
		if (most > least)
			printf("..%.0f", most);
		fputs(" bytes", stdout);
	}
	if (json_object_get(flow, "hops"))
		printf(", %.0f hop%s", member_number(flow, "hops"),
		       member_number(flow, "hops") > 1 ? "s" : "");
	if (json_object_get(flow, "possible"))
		printf(", %.1f%% possible",
		       100 * member_number(flow, "possible"));
	print_text("\n            runs: ", json_object_get(flow, "command"));
	print_text("\n            runs: ", json_object_get(flow, "server"));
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
		print_text("  note      ", item);
		putchar('\n');
	}
}

static int describe(const struct scenario_request *request, bool as_json,
		    struct error *error)
{
	struct scenario *scenario = scenario_load(request, error);
	json_t *summary = scenario ? scenario_describe(scenario, error) : NULL;

	scenario_free(scenario);
	if (!summary)
		return -1;
	if (as_json) {
		json_dumpf(summary, stdout,
			   JSON_INDENT(2) | JSON_REAL_PRECISION(12));
		putchar('\n');
	} else {
		print_summary(summary);
	}
	json_decref(summary);
	return EXIT_SUCCESS;
}

int command_describe(int argc, char **argv, struct error *error)
{
	struct scenario_request request = { .seed = 1 };
	bool as_json = false, list = false, source = false;
	struct arguments overrides = { 0 };
	const struct flag flags[] = {
		{ "json", .given = &as_json },
		{ "data", .text = &request.data_path },
		{ "seed", .number = &request.seed, .max = INT64_MAX },
		{ "set", .list = &overrides },
		{ "list", .given = &list },
		{ "source", .given = &source },
		{ 0 },
	};
	char **operands = flags_parse(argc, argv, help, flags, FLAGS_ANYWHERE);
	int status = EXIT_SUCCESS;

	request.name = operands[0];
	request.overrides = (const char *const *)overrides.argv;
	request.override_count = overrides.count;
	if (list)
		for (size_t i = 0; scenario_shipped_name(i); i++)
			puts(scenario_shipped_name(i));
	else if (!operands[0] || operands[1])
		flags_refuse("give one scenario");
	else if (!source)
		status = describe(&request, as_json, error);
	else if (scenario_shipped_text(request.name))
		fputs(scenario_shipped_text(request.name), stdout);
	else
		flags_refuse(
			"--source takes a standard scenario; --list names them");
	arguments_free(&overrides);
	return status;
}
