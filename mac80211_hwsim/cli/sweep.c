// SPDX-License-Identifier: GPL-2.0-only
/* "sweep", and "compare", which is a sweep with the standard contents. */
#include "sweep/sweep.h"

#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "guest/process.h"
#include "cli/commands.h"
#include "guest/guest.h"
#include "scenario/load/shipped.h"

#define DEFAULT_SEEDS 3
#define MAX_JOBS 1024

static const char sweep_help[] =
	"Usage: maras-lab sweep [OPTION]... SCENARIO...\n"
	"Run each protocol (default maras) on each scenario, with each value and seed,\n"
	"and write a report. The same command resumes an interrupted sweep.\n";

static const char compare_help[] =
	"Usage: maras-lab compare [OPTION]... [SCENARIO]...\n"
	"Sweep MARAS and its rivals over the standard scenarios, and write a report.\n"
	"Naming scenarios or protocols replaces the standard ones. The same command\n"
	"resumes an interrupted comparison.\n";

static const char options_help[] =
	"\n"
	"  --protocol NAME     add a protocol, as in \"maras-lab run\"\n"
	"  --daemon FILE       add the routing daemon that FILE describes\n"
	"    --option WORDS    give the one just added these words too\n"
	"    --oracle          tell it the destination's activity for free\n"
	"    --label TEXT      call it this in tables and plots\n"
	"  --set KEY=VALUE     override every scenario\n"
	"  --vary KEY=A,B,...  a scenario's section.key, or NAME for {NAME} in --option\n"
	"  --seeds N|A-B       seeds 1 to N, or A to B (default 3)\n"
	"  --data FILE         for the scenarios that take a data file\n"
	"  --place PLACE       uml (default), qemu or host\n"
	"  --kernel NAME       " GUEST_KERNEL_HELP "\n"
	"  --jobs N            runs at once on each machine (default: in uml one on\n"
	"                      each core, elsewhere one)\n"
	"  --sshlogin LOGINS   machines for GNU parallel; \":\" is this one\n"
	"  --output-dir DIR    default results/sweep or results/compare\n"
	"  --title TEXT        the heading of the report\n";

static const char *const standard_protocols[] = {
	"maras",      "maras-paper",	 "aodv",    "babeld", "babeld-fast",
	"batman-adv", "batman-adv-fast", "802.11s", NULL,
};

static const struct option long_options[] = {
	{ "protocol", required_argument, NULL, 'p' },
	{ "daemon", required_argument, NULL, 'D' },
	{ "option", required_argument, NULL, 'O' },
	{ "oracle", no_argument, NULL, 'r' },
	{ "label", required_argument, NULL, 'l' },
	{ "set", required_argument, NULL, 'S' },
	{ "vary", required_argument, NULL, 'v' },
	{ "seeds", required_argument, NULL, 's' },
	{ "data", required_argument, NULL, 'd' },
	{ "place", required_argument, NULL, 'P' },
	{ "kernel", required_argument, NULL, 'K' },
	{ "jobs", required_argument, NULL, 'j' },
	{ "sshlogin", required_argument, NULL, 'L' },
	{ "output-dir", required_argument, NULL, 'o' },
	{ "title", required_argument, NULL, 't' },
	{ "help", no_argument, NULL, 'h' },
	{ 0 },
};

struct request {
	struct sweep sweep;
	const char *title;
	bool standard, real_time;
};

static int add_variant(struct sweep *sweep, const char *protocol,
		       const char *daemon_path, struct error *error)
{
	if (sweep->variant_count == SWEEP_MAX_VARIANTS)
		return error_set(error, "a sweep has at most %d protocols",
				 SWEEP_MAX_VARIANTS);
	sweep->variants[sweep->variant_count++] = (struct variant){
		.protocol = protocol, .daemon_path = daemon_path
	};
	return 0;
}

static int refine_variant(struct sweep *sweep, int letter, struct error *error)
{
	struct variant *last;

	if (!sweep->variant_count)
		return error_set(
			error,
			"--option, --oracle and --label come after the --protocol that they are for");
	last = &sweep->variants[sweep->variant_count - 1];
	if (letter == 'O')
		arguments_add(&last->options, "%s", optarg);
	else if (letter == 'l')
		last->label = optarg;
	else
		last->oracle = true;
	return 0;
}

static int parse_varied(struct sweep *sweep, const char *text,
			struct error *error)
{
	const char *next = strchr(text, '=');

	if (sweep->varied)
		return error_set(error,
				 "a sweep varies one thing; give --vary once");
	if (!next || next == text)
		return error_set(
			error,
			"--vary takes KEY=A,B,..., such as faults.count=0,25,50");
	sweep->varied = strndup(text, next - text);
	while (*next) {
		const char *value = next + 1 + strspn(next + 1, " ");

		next = strchrnul(value, ',');
		if (next == value)
			return error_set(error, "--vary %s has an empty value",
					 text);
		arguments_add(&sweep->values, "%.*s", (int)(next - value),
			      value);
	}
	return 0;
}

static int parse_seeds(struct sweep *sweep, const char *text,
		       struct error *error)
{
	const char *dash = strchr(text, '-');
	char first[32] = "1";

	if (dash)
		snprintf(first, sizeof(first), "%.*s", (int)(dash - text),
			 text);
	return command_parse_count("--seeds", first, 0, INT_MAX, &sweep->first_seed, error) ?:
		       command_parse_count("--seeds", dash ? dash + 1 : text,
					   sweep->first_seed, INT_MAX,
					   &sweep->last_seed, error);
}

static int parse_option(struct request *request, int letter, const char *name,
			struct error *error)
{
	struct sweep *sweep = &request->sweep;

	if (optarg && !*optarg)
		return error_set(error, "--%s is empty", name);
	switch (letter) {
	case 'p':
		return add_variant(sweep, optarg, NULL, error);
	case 'D':
		return add_variant(sweep, NULL, optarg, error);
	case 'O':
	case 'r':
	case 'l':
		return refine_variant(sweep, letter, error);
	case 'v':
		return parse_varied(sweep, optarg ?: "", error);
	case 's':
		return parse_seeds(sweep, optarg ?: "", error);
	case 'j':
		return command_parse_count("--jobs", optarg, 1, MAX_JOBS,
					   &sweep->jobs, error);
	case 'd':
		sweep->data_path = optarg;
		return 0;
	case 'L':
		arguments_add(&sweep->logins, "%s", optarg);
		return 0;
	case 'o':
		sweep->dir = optarg;
		return 0;
	case 't':
		request->title = optarg;
		return 0;
	default:
		if (letter == 'P')
			request->real_time = strcmp(optarg ?: "", "uml") != 0;
		arguments_add(&sweep->run_flags, "--%s=%s", name, optarg);
		return 0;
	}
}

static void add_standard_scenarios(struct sweep *sweep)
{
	const char *name;

	for (size_t i = 0; (name = scenario_shipped_name(i)); i++) {
		if (sweep->data_path || !sweep_needs_data(name))
			arguments_add(&sweep->scenarios, "%s", name);
		else
			fprintf(stderr,
				"Leaving out %s, which needs --data FILE\n",
				name);
	}
}

static void fill_defaults(struct request *request)
{
	struct sweep *sweep = &request->sweep;
	struct error never;

	if (!sweep->scenarios.count)
		add_standard_scenarios(sweep);
	if (!sweep->variant_count)
		for (size_t i = 0;
		     standard_protocols[i] && (request->standard || !i); i++)
			add_variant(sweep, standard_protocols[i], NULL, &never);
	/* In real time, runs that compete for the processor change each other. */
	if (request->real_time && !sweep->jobs)
		sweep->jobs = 1;
	if (!sweep->dir)
		sweep->dir = request->standard ? "results/compare" :
						 "results/sweep";
}

static int execute(const struct request *request)
{
	struct error error;
	json_t *runs = sweep_plan(&request->sweep, &error);
	int failures = runs ? sweep_dispatch(&request->sweep, runs, &error) :
			      -1;

	json_decref(runs);
	process_obey_interruption();
	if (failures < 0)
		return command_fail(&error);
	if (command_report_sweep(request->sweep.dir, request->title))
		return EXIT_FAILURE;
	if (!failures)
		return EXIT_SUCCESS;
	error_set(&error,
		  "%d of the runs failed; the same command tries those again",
		  failures);
	return command_fail(&error);
}

static int parse_and_execute(struct request *request, int argc, char **argv)
{
	struct error error;
	int letter, index = 0;

	while ((letter = getopt_long(argc, argv, ":h", long_options, &index)) >
	       0) {
		if (letter == 'h')
			return printf("%s%s",
				      request->standard ? compare_help :
							  sweep_help,
				      options_help) < 0;
		if (letter == '?' || letter == ':')
			return command_bad_option(letter, argv);
		if (parse_option(request, letter, long_options[index].name,
				 &error))
			return command_misused(argv[0], "%s", error.text);
	}
	if (optind == argc && !request->standard)
		return command_misused(argv[0],
				       "name a scenario, such as \"faults\"");
	for (int i = optind; i < argc; i++)
		arguments_add(&request->sweep.scenarios, "%s", argv[i]);
	fill_defaults(request);
	return execute(request);
}

int command_sweep(int argc, char **argv)
{
	struct request request = {
		.sweep = { .first_seed = 1,
			   .last_seed = DEFAULT_SEEDS,
			   .identify = command_identify_run },
		.standard = !strcmp(argv[0], "compare"),
	};
	int status = parse_and_execute(&request, argc, argv);

	sweep_free(&request.sweep);
	return status;
}
