// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab report" turns stored results into a table and a page. */
#include "report/report.h"

#include <string.h>
#include <sys/stat.h>

#include "cli/commands.h"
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

struct request {
	const char *dir, *title;
	const struct report_format *format;
};

int command_load_results(char *const *paths, struct summary *summary,
			 struct error *error)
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
	return 0;
}

static int report(const struct request *request, char *const *paths,
		  struct summary *summary, struct error *error)
{
	if (command_load_results(paths, summary, error))
		return -1;
	(request->format ?: report_formats)->print(summary, stdout);
	if (fflush(stdout))
		return error_set(error, "cannot write the output: %m");
	if (request->format)
		return 0;
	if (report_write(summary, request->title, request->dir, error))
		return -1;
	fprintf(stderr, "The report is in %s/report.html\n", request->dir);
	return 0;
}

static int execute(const struct request *request, char *const *paths,
		   struct error *error)
{
	struct summary summary = { 0 };
	int status = report(request, paths, &summary, error);

	summary_free(&summary);
	return status;
}

int command_report_sweep(const char *dir, const char *title,
			 struct error *error)
{
	const struct request request = { dir, title ?: REPORT_TITLE, NULL };

	return execute(&request, (char *const[]){ (char *)dir, NULL }, error);
}

static const struct report_format *find_format(const char *name)
{
	for (size_t i = 0; report_formats[i].name; i++)
		if (!strcmp(report_formats[i].name, name))
			return &report_formats[i];
	flags_refuse("no format \"%s\"", name);
}

int command_report(int argc, char **argv, struct error *error)
{
	struct request request = { .title = REPORT_TITLE };
	const char *format = NULL;
	const struct flag flags[] = {
		{ "output-dir", .text = &request.dir },
		{ "title", .text = &request.title },
		{ "format", .text = &format },
		{ 0 },
	};
	char **paths = flags_parse(argc, argv, help, flags, FLAGS_ANYWHERE);
	struct stat kind;

	if (format)
		request.format = find_format(format);
	if (!*paths)
		flags_refuse("name a sweep's directory or a result file");
	if (request.dir && !*request.dir)
		flags_refuse("--output-dir is empty");
	if (!request.dir && !paths[1] && !stat(*paths, &kind) &&
	    S_ISDIR(kind.st_mode))
		request.dir = *paths;
	request.dir = request.dir ?: DEFAULT_DIR;
	return execute(&request, paths, error);
}
