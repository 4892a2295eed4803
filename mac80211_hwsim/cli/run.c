// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/commands.h"
#include "cli/run_options.h"
#include "guest/process.h"
#include "net/artifact.h"
#include "run/experiment.h"
#include "run/result.h"

/* clang-format off */
static const char help[] =
	"Usage: maras-lab run [OPTION]... SCENARIO\n"
	"Run one scenario with one protocol, and measure it.\n\n"
	RUN_OPTIONS_HELP("uml")
	"  --oracle          tell every marasd the destination's activity for free\n"
	"  --output FILE     write the result as JSON; \"-\" is standard output\n"
	"  --weights         add marasd's next hops over time to the result\n"
	"  --pcap FILE       write every frame\n"
	"  --packets FILE    write the fate of every UDP packet as CSV\n"
	"  --logs DIRECTORY  keep each daemon's log, and marasd's last state\n"
	"  --quiet           print no summary\n";
/* clang-format on */

static const struct option options[] = {
	RUN_OPTIONS,
	{ "oracle", no_argument, NULL, 'r' },
	{ "output", required_argument, NULL, 'o' },
	{ "weights", no_argument, NULL, 'w' },
	{ "pcap", required_argument, NULL, 'c' },
	{ "packets", required_argument, NULL, 'k' },
	{ "logs", required_argument, NULL, 'l' },
	{ "quiet", no_argument, NULL, 'q' },
	{ NULL, 0, NULL, 0 },
};

struct run {
	struct setup setup;
	struct experiment_plan plan;
	struct artifact output, pcap, packets;
	bool quiet;
};

static int take_option(struct run *run, int option, struct error *error)
{
	switch (option) {
	case 'r':
		run->plan.oracle = true;
		return 0;
	case 'o':
		run->output.path = optarg;
		return 0;
	case 'w':
		run->plan.weights = true;
		return 0;
	case 'c':
		run->pcap.path = optarg;
		return 0;
	case 'k':
		run->packets.path = optarg;
		return 0;
	case 'l':
		run->plan.testbed.log_directory = optarg;
		return 0;
	case 'q':
		run->quiet = true;
		return 0;
	default:
		return run_options_take(&run->setup, option, error);
	}
}

static int load(struct run *run, struct error *error)
{
	struct testbed_plan *plan = &run->plan.testbed;

	if (setup_load(&run->setup, error))
		return -1;
	plan->scenario = run->setup.scenario;
	plan->routing = &run->setup.routing;
	plan->with_flows = true;
	return experiment_check(&run->plan, error);
}

/* Whatever can be refused is refused here, before minutes are spent. */
static int prepare(struct run *run, struct error *error)
{
	struct testbed_plan *plan = &run->plan.testbed;

	if (load(run, error) || artifact_open(&run->output, error) ||
	    artifact_open(&run->pcap, error) ||
	    artifact_open(&run->packets, error))
		return -1;
	if (plan->log_directory && mkdir(plan->log_directory, 0777) &&
	    errno != EEXIST)
		return error_set(error, "cannot make %s: %s",
				 plan->log_directory, strerror(errno));
	plan->capture = run->pcap.file;
	run->plan.packets = run->packets.file;
	return 0;
}

/* A guest can write to one directory of the host, so its files go there first. */
struct stage {
	char directory[32];
	char output[64], pcap[64], packets[64], logs[64];
};

static int run_on_stage(struct run *run, struct stage *stage, int argc,
			char **argv, struct error *error)
{
	char *extra[10] = { "--quiet", "--output", stage->output };
	char **next = extra + 3;

	if (run->pcap.path) {
		*next++ = "--pcap";
		*next++ = stage->pcap;
	}
	if (run->packets.path) {
		*next++ = "--packets";
		*next++ = stage->packets;
	}
	if (run->plan.testbed.log_directory) {
		*next++ = "--logs";
		*next++ = stage->logs;
	}
	run->setup.guest.output_dir = stage->directory;
	return setup_run_in_guest(&run->setup, argc, argv, extra, error);
}

static json_t *collect(struct run *run, const struct stage *stage, int status,
		       struct error *error)
{
	const char *logs = run->plan.testbed.log_directory;
	json_error_t problem;
	json_t *measured;

	/* With status 1, the lab in the guest has said what went wrong. */
	if (status > EXIT_FAILURE)
		error_set(error, "the lab in the guest ended with status %d",
			  status);
	if ((logs && artifact_copy_directory(stage->logs, logs, error)) ||
	    status || artifact_copy(&run->pcap, stage->pcap, error) ||
	    artifact_copy(&run->packets, stage->packets, error))
		return NULL;
	measured = json_load_file(stage->output, 0, &problem);
	if (!measured)
		error_set(error, "the guest left no result: %s", problem.text);
	return measured;
}

static json_t *measure_in_guest(struct run *run, int argc, char **argv,
				struct error *error)
{
	struct stage stage = { .directory = "/tmp/maras-lab.XXXXXX" };
	json_t *measured;
	int status;

	if (!mkdtemp(stage.directory)) {
		error_set(error, "cannot make a directory in /tmp: %s",
			  strerror(errno));
		return NULL;
	}
	sprintf(stage.output, "%s/result", stage.directory);
	sprintf(stage.pcap, "%s/pcap", stage.directory);
	sprintf(stage.packets, "%s/packets", stage.directory);
	sprintf(stage.logs, "%s/logs", stage.directory);
	status = run_on_stage(run, &stage, argc, argv, error);
	if (status == EXIT_FAILURE)
		error->text[0] = '\0';
	measured = collect(run, &stage, status, error);
	artifact_remove_directory(stage.directory);
	return measured;
}

static bool takes_stdout(const struct artifact *artifact)
{
	return artifact->path && !strcmp(artifact->path, "-");
}

static int publish(struct run *run, const json_t *result, struct error *error)
{
	if (!run->quiet && !takes_stdout(&run->output) &&
	    !takes_stdout(&run->pcap) && !takes_stdout(&run->packets))
		result_print(result, stdout);
	if (run->output.file) {
		json_dumpf(result, run->output.file, JSON_REAL_PRECISION(10));
		fputc('\n', run->output.file);
	}
	if (artifact_commit(&run->pcap, error) ||
	    artifact_commit(&run->packets, error))
		return -1;
	return artifact_commit(&run->output, error);
}

static int execute(struct run *run, int argc, char **argv, struct error *error)
{
	struct result_origin origin = {
		.request = &run->setup.request,
		.routing = &run->setup.routing,
		.oracle = run->plan.oracle,
	};
	json_t *measured, *result;
	int64_t began_ns;
	int status;

	if (prepare(run, error) ||
	    (!run->setup.on_host && guest_prepare(&run->setup.guest, error)))
		return -1;
	began_ns = loop_monotonic_ns();
	measured = run->setup.on_host ?
			   experiment_run(&run->plan, error) :
			   measure_in_guest(run, argc, argv, error);
	if (!measured)
		return -1;
	origin.scenario = run->setup.scenario;
	origin.place = setup_place_name(&run->setup);
	origin.wall_s = (double)(loop_monotonic_ns() - began_ns) / NS_PER_S;
	result = result_build(&origin, measured, error);
	status = result ? publish(run, result, error) : -1;
	json_decref(measured);
	json_decref(result);
	return status;
}

static int parse(struct run *run, int argc, char **argv, struct error *error)
{
	int option;

	setup_init(&run->setup, GUEST_UML);
	/* A sweep reads many command lines in one process. */
	optind = 0;
	while ((option = command_next_option(argc, argv, options, help)) != -1)
		if (take_option(run, option, error))
			return -1;
	return run_options_take_operands(&run->setup, argc - optind,
					 argv + optind, error);
}

int command_identify_run(int argc, char **argv, struct fingerprint *fingerprint,
			 struct error *error)
{
	struct run run = { 0 };
	bool failed = parse(&run, argc, argv, error) || load(&run, error) ||
		      fingerprint_run(argv, &run.setup, fingerprint, error);

	setup_free(&run.setup);
	return failed ? -1 : 0;
}

int command_run(int argc, char **argv)
{
	struct run run = { 0 };
	struct error error;
	int status;

	if (parse(&run, argc, argv, &error))
		return command_misused(argv[0], "%s", error.text);
	status = execute(&run, argc, argv, &error);
	artifact_abandon(&run.output);
	artifact_abandon(&run.pcap);
	artifact_abandon(&run.packets);
	setup_free(&run.setup);
	process_obey_interruption();
	if (!status)
		return EXIT_SUCCESS;
	return *error.text ? command_fail(&error) : EXIT_FAILURE;
}
