// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab run" measures one scenario, here or in a guest. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/commands.h"
#include "cli/run_options.h"
#include "guest/arguments.h"
#include "guest/process.h"
#include "results/output.h"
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
	struct output output, pcap, packets;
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

	if (load(run, error) || output_open(&run->output, error) ||
	    output_open(&run->pcap, error) || output_open(&run->packets, error))
		return -1;
	if (plan->log_directory && mkdir(plan->log_directory, 0777) &&
	    errno != EEXIST)
		return error_set(error, "cannot make %s: %m",
				 plan->log_directory);
	plan->capture = run->pcap.file;
	run->plan.packets = run->packets.file;
	return 0;
}

/* A guest can write to one directory of the host, so its files go there first. */
struct guest_files {
	char directory[CLEANUP_PATH_BYTES];
	char output[64], pcap[64], packets[64], logs[64];
};

static int run_in_guest(struct run *run, struct guest_files *files, int argc,
			char **argv, struct error *error)
{
	struct arguments extra = { 0 };
	int status;

	sprintf(files->output, "%s/result", files->directory);
	sprintf(files->pcap, "%s/pcap", files->directory);
	sprintf(files->packets, "%s/packets", files->directory);
	sprintf(files->logs, "%s/logs", files->directory);
	arguments_add(&extra, "--quiet");
	arguments_add(&extra, "--output=%s", files->output);
	if (run->pcap.path)
		arguments_add(&extra, "--pcap=%s", files->pcap);
	if (run->packets.path)
		arguments_add(&extra, "--packets=%s", files->packets);
	if (run->plan.testbed.log_directory)
		arguments_add(&extra, "--logs=%s", files->logs);
	run->setup.guest.output_dir = files->directory;
	status = setup_run_in_guest(&run->setup, argc, argv, extra.argv, error);
	arguments_free(&extra);
	return status;
}

static json_t *measure_in_guest(struct run *run, int argc, char **argv,
				struct error *error)
{
	const char *logs = run->plan.testbed.log_directory;
	struct guest_files files;
	json_t *measured = NULL;
	json_error_t problem;
	int status;

	if (cleanup_make_directory(files.directory, error))
		return NULL;
	status = run_in_guest(run, &files, argc, argv, error);
	/* With status 1, the lab in the guest has said what went wrong. */
	if (status == EXIT_FAILURE)
		error->text[0] = '\0';
	else if (status > EXIT_FAILURE)
		error_set(error, "the lab in the guest ended with status %d",
			  status);
	if (!(logs && output_copy_directory(files.logs, logs, error)) &&
	    !status && !output_copy(&run->pcap, files.pcap, error) &&
	    !output_copy(&run->packets, files.packets, error)) {
		measured = json_load_file(files.output, 0, &problem);
		if (!measured)
			error_set(error, "the guest left no result: %s",
				  problem.text);
	}
	cleanup_remove_directory(files.directory);
	return measured;
}

static bool takes_stdout(const struct output *output)
{
	return output->path && !strcmp(output->path, "-");
}

static int publish(struct run *run, const json_t *result, struct error *error)
{
	if (!run->quiet && !takes_stdout(&run->output) &&
	    !takes_stdout(&run->pcap) && !takes_stdout(&run->packets))
		result_print(result, stdout);
	output_json(&run->output, result, 0);
	if (output_commit(&run->pcap, error) ||
	    output_commit(&run->packets, error))
		return -1;
	return output_commit(&run->output, error);
}

static int execute(struct run *run, int argc, char **argv, struct error *error)
{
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
	result = result_build(
		&run->setup, run->plan.oracle,
		(double)(loop_monotonic_ns() - began_ns) / NS_PER_S, measured);
	status = result ? publish(run, result, error) :
			  error_set(error, "the protocol's name must be UTF-8");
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
	output_abandon(&run.output);
	output_abandon(&run.pcap);
	output_abandon(&run.packets);
	setup_free(&run.setup);
	process_obey_interruption();
	if (!status)
		return EXIT_SUCCESS;
	return *error.text ? command_fail(&error) : EXIT_FAILURE;
}
