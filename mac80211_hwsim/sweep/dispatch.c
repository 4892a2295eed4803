// SPDX-License-Identifier: GPL-2.0-only
/*
 * Makes the runs that a sweep lacks, and stores their results.
 *
 * GNU parallel runs "maras-lab sweep-job" for each missing result. A job answers
 * with one line on stdout: its fingerprint, a space, and its result if it has
 * one. So only this process writes to the directory, wherever the jobs run.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "guest/installation.h"
#include "lib/os/spawn.h"
#include "results/store.h"
#include "sweep/sweep.h"
#include "util/json.h"
#include "util/memory.h"
#include "util/path.h"
#include "util/process.h"

#define PLAIN_CHARACTERS \
	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=./,:"

struct dispatch {
	const struct sweep *sweep;
	json_t *pending; /* runs, by fingerprint */
	size_t total, ended, stored;
	time_t start_s;
};

static void print_quoted(const char *word, FILE *out)
{
	const char *quote = word[strspn(word, PLAIN_CHARACTERS)] ? "'" : "";

	fputs(quote, out);
	for (; *word; word++) {
		if (*word == '\'')
			fputs("'\\''", out);
		else
			fputc(*word, out);
	}
	fputs(quote, out);
}

static void print_arguments(const json_t *run, FILE *out)
{
	const json_t *word;
	size_t i;

	json_array_foreach(json_object_get(run, "arguments"), i, word) {
		fputc(' ', out);
		print_quoted(json_string_value(word), out);
	}
}

/* A protocol that the varied value does not touch runs only once. */
static void find_pending(struct dispatch *dispatch, const json_t *runs)
{
	size_t i, kept = 0;
	json_t *run;

	json_array_foreach(runs, i, run) {
		const char *fingerprint = member_text(run, "fingerprint");
		json_t *result = store_read_result(dispatch->sweep->dir,
						   fingerprint);

		if (result)
			kept++;
		else if (!json_object_get(dispatch->pending, fingerprint))
			json_object_set(dispatch->pending, fingerprint, run);
		json_decref(result);
	}
	dispatch->total = json_object_size(dispatch->pending);
	fprintf(stderr, "Runs: %zu to make, %zu already in %s\n",
		dispatch->total, kept, dispatch->sweep->dir);
}

static int write_jobs(const struct dispatch *dispatch, FILE *jobs,
		      struct error *error)
{
	const char *fingerprint;
	json_t *run;

	json_object_foreach(dispatch->pending, fingerprint, run) {
		fputs("exec ", jobs);
		print_quoted(installation_program(), jobs);
		fprintf(jobs, " sweep-job %s", fingerprint);
		print_arguments(run, jobs);
		fputc('\0', jobs);
	}
	if (fflush(jobs) || fseek(jobs, 0, SEEK_SET))
		return error_set(error, "cannot write the list of jobs: %m");
	return 0;
}

static void parallel_arguments(const struct sweep *sweep,
			       struct arguments *arguments)
{
	char cwd[PATH_MAX];

	/* A job that is told to end needs a moment to remove its guest. */
	arguments_add_words(
		arguments,
		"env PARALLEL_SHELL=/bin/sh parallel --plain --null --termseq TERM,5000,KILL,25");
	/* In real time, runs that compete for the processor change each other. */
	if (sweep->jobs || sweep->is_real_time)
		arguments_add(arguments, "--jobs=%u", sweep->jobs ?: 1);
	for (size_t i = 0; i < sweep->logins.count; i++)
		arguments_add(arguments, "--sshlogin=%s",
			      sweep->logins.argv[i]);
	if (sweep->logins.count && getcwd(cwd, sizeof(cwd)))
		arguments_add(arguments, "--workdir=%s", cwd);
}

static void show_progress(const struct dispatch *dispatch, const json_t *run,
			  const json_t *result)
{
	double left_s = difftime(time(NULL), dispatch->start_s) *
			(dispatch->total - dispatch->ended) / dispatch->ended;
	double delivered = measure_read(&measures[0], result);
	const char *value = member_text(run, "value");

	fprintf(stderr, "[%zu/%zu] %s on %s%s%s, seed %lld: ", dispatch->ended,
		dispatch->total, member_text(run, "label"),
		member_text(run, "scenario"), *value ? " at " : "", value,
		member_integer(run, "seed"));
	if (!result) {
		fputs("failed; to repeat it: maras-lab", stderr);
		print_arguments(run, stderr);
	} else if (isnan(delivered)) {
		fputs("done", stderr);
	} else {
		fprintf(stderr, "%.1f%% delivered", delivered);
	}
	if (result && left_s >= 60)
		fprintf(stderr, " (about %.0f min left)", left_s / 60);
	fputc('\n', stderr);
}

static int take_answer(struct dispatch *dispatch, char *line,
		       struct error *error)
{
	const char *fingerprint = strsep(&line, " ");
	const json_t *run = json_object_get(dispatch->pending, fingerprint);
	json_t *result;
	int status = 0;

	if (!run || !line)
		return 0;
	result = json_loads(line, 0, NULL);
	dispatch->ended++;
	if (result)
		status = store_write_result(dispatch->sweep->dir, fingerprint,
					    result, error);
	dispatch->stored += result != NULL;
	show_progress(dispatch, run, result);
	json_decref(result);
	return status;
}

static int follow(struct dispatch *dispatch, struct spawn *parallel,
		  FILE *answers, struct error *error)
{
	char *line = NULL;
	size_t size = 0;
	int status = 0;

	while (!status && !process_interruption() &&
	       getline(&line, &size, answers) > 0)
		status = take_answer(dispatch, line, error);
	free(line);
	if (!status && !process_interruption() && spawn_poll(parallel, 5000))
		return dispatch->ended ?
			       0 :
			       error_set(
				       error,
				       "GNU parallel (package \"parallel\") started no run; its status was %d",
				       parallel->status);
	spawn_signal(parallel, SIGTERM);
	spawn_wait(parallel);
	if (process_interruption())
		fputs("Interrupted. The same command goes on from here.\n",
		      stderr);
	return status;
}

static int run_jobs(struct dispatch *dispatch, FILE *jobs, struct error *error)
{
	struct spawn parallel = { .input = fileno(jobs),
				  .death_signal = SIGTERM };
	struct arguments arguments = { 0 };
	int ends[2], status;
	FILE *answers;

	if (pipe2(ends, O_CLOEXEC))
		return error_set(error, "cannot make a pipe: %m");
	answers = memory_require(fdopen(ends[0], "r"));
	parallel_arguments(dispatch->sweep, &arguments);
	parallel.argv = arguments.argv;
	parallel.output = ends[1];
	process_defer_signals();
	status = spawn_start(&parallel, error);
	close(ends[1]);
	if (!status)
		status = follow(dispatch, &parallel, answers, error);
	process_restore_signals();
	fclose(answers);
	arguments_free(&arguments);
	return process_interruption() ? error_set(error, "interrupted") :
					status;
}

static int run_pending(struct dispatch *dispatch, struct error *error)
{
	FILE *jobs = tmpfile();
	int status;

	if (!jobs)
		return error_set(error, "cannot make a temporary file: %m");
	status = write_jobs(dispatch, jobs, error) ?:
			 run_jobs(dispatch, jobs, error);
	fclose(jobs);
	return status ?: (int)(dispatch->total - dispatch->stored);
}

static int lock_dir(const char *dir, struct error *error)
{
	int fd;

	if (path_make_directory(dir, error))
		return -1;
	fd = open(dir, O_DIRECTORY | O_CLOEXEC);
	if (fd < 0)
		return error_set(error, "cannot open %s: %m", dir);
	if (!flock(fd, LOCK_EX | LOCK_NB) || errno != EWOULDBLOCK)
		return fd;
	close(fd);
	return error_set(
		error,
		"another sweep is writing to %s; choose another --output-dir",
		dir);
}

int sweep_dispatch(const struct sweep *sweep, json_t *runs, struct error *error)
{
	struct dispatch dispatch = { .sweep = sweep, .start_s = time(NULL) };
	int lock = lock_dir(sweep->dir, error);
	int status;

	if (lock < 0)
		return -1;
	dispatch.pending = json_object();
	status = store_write_plan(sweep->dir, sweep->factors[0].name, runs,
				  error);
	if (!status)
		find_pending(&dispatch, runs);
	if (dispatch.total)
		status = run_pending(&dispatch, error);
	json_decref(dispatch.pending);
	close(lock);
	return status;
}
