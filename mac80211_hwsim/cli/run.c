// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab run" measures one scenario, here or in a guest. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands.h"
#include "run/experiment.h"
#include "run/result.h"
#include "util/output.h"

/* clang-format off */
static const char help[] =
	"Usage: maras-lab run [OPTION]... SCENARIO\n"
	"Run one scenario with one protocol, and measure it.\n\n"
	SETUP_HELP("uml")
	"  --oracle          tell every marasd the destination's activity for free\n"
	"  --output FILE     write the result as JSON; \"-\" is standard output\n"
	"  --weights         add marasd's next hops over time to the result\n"
	"  --pcap FILE       write every try of every frame, with radiotap\n"
	"  --packets FILE    write the outcome of every UDP packet as CSV\n"
	"  --logs DIRECTORY  keep each daemon's log, and marasd's last state\n"
	"  --record DIR      have each marasd's node keep a record, in DIR/nodeN\n"
	"  --quiet           print no summary\n";
/* clang-format on */

struct run {
	struct setup setup;
	struct experiment_plan plan;
	struct output output, pcap, packets;
	bool quiet;
	json_t *result;
};

/* Reads the command line, and then the scenario and the protocol. */
static int load(struct run *run, int argc, char **argv, struct error *error)
{
	struct testbed_plan *plan = &run->plan.testbed;
	const struct flag flags[] = {
		SETUP_FLAGS(&run->setup),
		{ "oracle", .given = &run->plan.oracle },
		{ "output", .text = &run->output.path },
		{ "weights", .given = &run->plan.weights },
		{ "pcap", .text = &run->pcap.path },
		{ "packets", .text = &run->packets.path },
		{ "logs", .text = &plan->log_directory },
		{ "record", .text = &plan->record_directory },
		{ "quiet", .given = &run->quiet },
		{ 0 },
	};

	*run = (struct run){ .setup = { .request.seed = 1, .place = "uml" } };
	if (setup_check(&run->setup,
			flags_parse(argc, argv, help, flags, FLAGS_ANYWHERE),
			error))
		flags_refuse("%s", error->text);
	if (setup_load(&run->setup, error))
		return -1;
	plan->scenario = run->setup.scenario;
	plan->routing = &run->setup.routing;
	return experiment_check(&run->plan, error);
}

/* The records of two runs in one directory would read as one trial. */
static int prepare_records(const char *directory, struct error *error)
{
	if (!access(path_format("%s/node0", directory).text, F_OK))
		return error_set(
			error,
			"%s holds the records of another run; remove them, or give --record a new directory",
			directory);
	return path_make_directory(directory, error);
}

/* Whatever can be refused is refused here, before minutes are spent. */
static int prepare(struct run *run, struct error *error)
{
	struct testbed_plan *plan = &run->plan.testbed;

	if (output_open(&run->output, error) ||
	    output_open(&run->pcap, error) || output_open(&run->packets, error))
		return -1;
	if (plan->log_directory && mkdir(plan->log_directory, 0777) &&
	    errno != EEXIST)
		return error_set(error, "cannot make %s: %m",
				 plan->log_directory);
	if (plan->record_directory &&
	    prepare_records(plan->record_directory, error))
		return -1;
	plan->capture = run->pcap.file;
	run->plan.packets = run->packets.file;
	return 0;
}

/*
 * In virtual time even the length of an argument changes a run. So the guest is
 * told the same whichever files the user wants, and always writes them all.
 */
static void describe_run(const struct run *run, const char *dir,
			 struct arguments *words)
{
	const struct setup *setup = &run->setup;

	arguments_add_words(words, "run --quiet");
	setup_describe(setup, words);
	if (run->plan.oracle)
		arguments_add(words, "--oracle");
	if (run->plan.weights)
		arguments_add(words, "--weights");
	arguments_add(words, "--output=%s/result", dir);
	arguments_add(words, "--packets=%s/packets", dir);
	arguments_add(words, "--logs=%s/logs", dir);
	if (run->plan.testbed.record_directory)
		arguments_add(words, "--record=%s/records", dir);
	if (setup->guest.place == GUEST_UML)
		arguments_add(words, "--pcap=" GUEST_STREAM_DEVICE);
	else if (run->pcap.path)
		arguments_add(words, "--pcap=%s/pcap", dir);
}

/* A guest can write to one directory of the host, so its files go there first. */
static int run_in_guest(struct run *run, const char *dir, struct error *error)
{
	const char *logs = run->plan.testbed.log_directory;
	const char *records = run->plan.testbed.record_directory;
	struct path pcap = path_format("%s/pcap", dir);
	struct arguments words = { 0 };
	int status;

	describe_run(run, dir, &words);
	run->setup.guest.output_dir = dir;
	run->setup.guest.stream_path = run->pcap.path ? pcap.text : NULL;
	status = setup_run_in_guest(&run->setup, (int)words.count, words.argv,
				    words.argv + words.count, error);
	arguments_free(&words);
	/* With status 1, the lab in the guest has said what went wrong. */
	if (status == EXIT_FAILURE)
		error->text[0] = '\0';
	else if (status > EXIT_FAILURE)
		error_set(error, "the lab in the guest ended with status %d",
			  status);
	if ((logs && output_copy_directory(path_format("%s/logs", dir).text,
					   logs, error)) ||
	    (records &&
	     output_copy_directory(path_format("%s/records", dir).text, records,
				   error)) ||
	    status || output_copy(&run->pcap, pcap.text, error))
		return -1;
	return output_copy(&run->packets, path_format("%s/packets", dir).text,
			   error);
}

static json_t *measure_in_guest(struct run *run, struct error *error)
{
	json_t *measured = NULL;
	json_error_t problem;
	struct path dir;

	if (path_make_temporary(&dir, error))
		return NULL;
	if (!run_in_guest(run, dir.text, error)) {
		measured = json_load_file(
			path_format("%s/result", dir.text).text, 0, &problem);
		if (!measured)
			error_set(error, "the guest left no result: %s",
				  problem.text);
	}
	path_remove_tree(dir.text);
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

static int execute(struct run *run, struct error *error)
{
	json_t *measured;
	int64_t began_ns;

	if (prepare(run, error) ||
	    (!run->setup.on_host && guest_prepare(&run->setup.guest, error)))
		return -1;
	began_ns = loop_monotonic_ns();
	measured = run->setup.on_host ? experiment_run(&run->plan, error) :
					measure_in_guest(run, error);
	if (!measured)
		return -1;
	run->result = result_build(
		&run->setup, run->plan.oracle,
		(double)(loop_monotonic_ns() - began_ns) / NS_PER_S, measured);
	json_decref(measured);
	if (!run->result)
		return error_set(error, "the protocol's name must be UTF-8");
	return publish(run, run->result, error);
}

static void run_free(struct run *run)
{
	json_decref(run->result);
	output_abandon(&run->output);
	output_abandon(&run->pcap);
	output_abandon(&run->packets);
	setup_free(&run->setup);
}

json_t *command_make_run(int argc, char **argv, struct error *error)
{
	struct run run;
	int status = load(&run, argc, argv, error) ?: execute(&run, error);
	json_t *result = status ? NULL : json_incref(run.result);

	run_free(&run);
	return result;
}

int command_run(int argc, char **argv, struct error *error)
{
	json_auto_t *result = command_make_run(argc, argv, error);

	return result ? 0 : -1;
}

int command_identify_run(int argc, char **argv, struct fingerprint *fingerprint,
			 struct error *error)
{
	struct run run;
	int status = load(&run, argc, argv, error) ?:
			     fingerprint_run(argv, &run.setup, fingerprint,
					     error);

	run_free(&run);
	return status;
}

/* "sweep-job FINGERPRINT run ARGUMENT..." answers as sweep/dispatch.c expects. */
int command_sweep_job(int argc, char **argv, struct error *error)
{
	struct fingerprint found;
	struct run run;
	int status;

	flags_command = "sweep";
	if (argc < 4)
		flags_refuse("only a sweep starts a sweep-job");
	/* The job before may have died in the middle of its line. */
	printf("\n%s ", argv[1]);
	fflush(stdout);
	status = load(&run, argc - 2, argv + 2, error) ?:
			 fingerprint_run(argv + 2, &run.setup, &found, error);
	if (!status && strcmp(found.text, argv[1]) != 0)
		status = error_set(
			error,
			"this machine's programs, kernel or input files are not those that the sweep began with; make them alike, and repeat the sweep's command");
	run.output.path = "-";
	status = status ?: execute(&run, error);
	run_free(&run);
	putchar('\n');
	return status;
}
