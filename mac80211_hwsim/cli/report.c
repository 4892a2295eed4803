// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab report" turns stored results into a table and a page. */
#include "report/report.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/commands.h"
#include "guest/process.h"
#include "results/export.h"
#include "results/store.h"

#define DEFAULT_DIR "results/report"

static const char help[] =
	"Usage: maras-lab report [OPTION]... SWEEP-DIRECTORY|RESULT-FILE...\n"
	"Average results over their seeds, print a table, and write report.html,\n"
	"its plots, and the figures as JSON and CSV.\n"
	"\n"
	"  --output-dir DIR  default: the sweep's own, or for several, " DEFAULT_DIR
	"\n"
	"  --title TEXT      the heading of the page\n"
	"  --format FORMAT   only print the figures: table, json, csv or runs-csv\n";

static const struct option long_options[] = {
	{ "output-dir", required_argument, NULL, 'o' },
	{ "title", required_argument, NULL, 't' },
	{ "format", required_argument, NULL, 'f' },
	{ "help", no_argument, NULL, 'h' },
	{ 0 },
};

static const struct format {
	const char *name;
	void (*print)(const struct summary *summary, FILE *out);
} formats[] = {
	{ "table", export_table },
	{ "json", export_json },
	{ "csv", export_csv },
	{ "runs-csv", export_runs_csv },
	{ NULL, NULL },
};

struct request {
	const char *dir, *title;
	const struct format *format;
};

static int report(const struct request *request, char *const *paths,
		  struct summary *summary, struct error *error)
{
	for (; *paths; paths++)
		if (store_load(*paths, summary, error))
			return -1;
	if (!summary->run_count)
		return error_set(
			error,
			"no run has a result; repeat the sweep's command");
	if (summary->missing_count)
		fprintf(stderr, "maras-lab: planned runs with no result: %zu\n",
			summary->missing_count);
	(request->format ?: formats)->print(summary, stdout);
	if (fflush(stdout))
		return error_set(error, "cannot write the output: %m");
	if (request->format)
		return 0;
	if (report_write(summary, request->title, request->dir, error))
		return -1;
	fprintf(stderr, "The report is in %s/report.html\n", request->dir);
	return 0;
}

static int execute(const struct request *request, char *const *paths)
{
	struct summary summary = { 0 };
	struct error error;
	int status = report(request, paths, &summary, &error);

	summary_free(&summary);
	process_obey_interruption();
	return status ? command_fail(&error) : EXIT_SUCCESS;
}

int command_report_sweep(const char *dir, const char *title)
{
	const struct request request = { .dir = dir,
					 .title = title ?: REPORT_TITLE };
	char *const paths[] = { (char *)dir, NULL };

	return execute(&request, paths);
}

static const char *default_dir(char *const *paths)
{
	struct stat kind;

	return !paths[1] && !stat(paths[0], &kind) && S_ISDIR(kind.st_mode) ?
		       paths[0] :
		       DEFAULT_DIR;
}

int command_report(int argc, char **argv)
{
	struct request request = { .title = REPORT_TITLE };
	int letter;

	while ((letter = command_next_option(argc, argv, long_options, help)) >
	       0) {
		switch (letter) {
		case 'o':
			request.dir = optarg;
			break;
		case 't':
			request.title = optarg;
			break;
		default:
			request.format = formats;
			while (request.format->name &&
			       strcmp(request.format->name, optarg) != 0)
				request.format++;
			if (!request.format->name)
				return command_misused(
					"report", "no format \"%s\"", optarg);
		}
	}
	if (optind == argc)
		return command_misused(
			"report", "name a sweep's directory or a result file");
	if (request.dir && !*request.dir)
		return command_misused("report", "--output-dir is empty");
	request.dir = request.dir ?: default_dir(argv + optind);
	return execute(&request, argv + optind);
}
