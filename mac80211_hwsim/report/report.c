// SPDX-License-Identifier: GPL-2.0-only
/* Writes a report's tables, plots and page into a directory. */
#include "report/report.h"

#include <ctype.h>
#include <stdlib.h>

#include "report/charts.h"
#include "report/markup.h"
#include "report/page.h"
#include "results/export.h"
#include "util/output.h"
#include "util/path.h"

#define STEM_MAX 100

const struct report_format report_formats[] = {
	{ "table", NULL, export_table },
	{ "json", "summary.json", export_json },
	{ "csv", "summary.csv", export_csv },
	{ "runs-csv", "runs.csv", export_runs_csv },
	{ 0 },
};

struct report {
	const struct summary *summary;
	const char *dir;
	FILE *page;
	json_t *files; /* the names that pictures have taken */
	struct error *error;
};

/* A file name of plain characters that no other picture has. */
static struct path name_file(struct report *report, const char *words)
{
	struct path file;
	char stem[STEM_MAX];
	size_t length = 0;

	for (; *words && length < sizeof(stem) - 1; words++) {
		if (isalnum((unsigned char)*words))
			stem[length++] = tolower((unsigned char)*words);
		else if (length && stem[length - 1] != '-')
			stem[length++] = '-';
	}
	stem[length - (length && stem[length - 1] == '-')] = '\0';
	file = path_format("plots/%s.svg", stem);
	for (int i = 2; json_object_get(report->files, file.text); i++)
		file = path_format("plots/%s-%d.svg", stem, i);
	json_object_set_new(report->files, file.text, json_null());
	return file;
}

/* Finishes the plot, saves it, and puts it on the page. */
static int add_figure(struct report *report, struct plot *plot,
		      const char *kind, const char *scenario, const char *label)
{
	struct path file, path;
	struct output output = { 0 };
	char words[1024];
	char *svg = plot_finish(plot, report->error);
	int status;

	if (!svg)
		return -1;
	snprintf(words, sizeof(words), "%s %s %s", kind, scenario, label);
	file = name_file(report, words);
	page_figure(svg, file.text, words, report->page);
	path = path_format("%s/%s", report->dir, file.text);
	output.path = path.text;
	status = output_open(&output, report->error);
	if (!status) {
		fputs(svg, output.file);
		status = output_commit(&output, report->error);
	}
	free(svg);
	return status;
}

/* Scenarios that share a headline have that measure's own plot. */
static int add_headlines(struct report *report)
{
	const struct summary *summary = report->summary;
	char *const *scenarios = summary->scenarios.name;
	struct plot plot = { 0 };

	for (unsigned int i = 0; i < summary->scenarios.count; i++) {
		size_t measure = summary_headline(summary, scenarios[i]);

		if (measures[measure].plot &&
		    measure == summary_headline(summary, scenarios[0]))
			continue;
		chart_bars(&plot, summary, CHART_HEADLINES);
		return add_figure(report, &plot, "headlines", "", "");
	}
	return 0;
}

/* Lines for one scenario, or with none, bars for all. */
static int add_comparisons(struct report *report, const char *scenario)
{
	const struct summary *summary = report->summary;
	struct plot plot = { 0 };

	for (size_t m = 0; m < MEASURE_COUNT; m++) {
		if (!measures[m].plot || !summary_shows(summary, m) ||
		    !summary_has(summary, scenario, m))
			continue;
		if (scenario)
			chart_lines(&plot, summary, scenario, m);
		else
			chart_bars(&plot, summary, m);
		if (add_figure(report, &plot, measures[m].plot, scenario ?: "",
			       ""))
			return -1;
	}
	return 0;
}

/* One run's topology, and one run's weights for each protocol: the last value's. */
static int add_examples(struct report *report, const char *scenario)
{
	const struct summary *summary = report->summary;
	bool has_topology = false;
	struct plot plot = { 0 };

	for (size_t i = 0; i < summary->groups.count; i++) {
		const struct group *group = summary_group(summary, i);
		const struct group *next = i + 1 < summary->groups.count ?
						   summary_group(summary,
								 i + 1) :
						   NULL;

		if (group->scenario != scenario ||
		    (next && next->scenario == scenario &&
		     next->label == group->label))
			continue;
		if (!has_topology && chart_has_topology(group)) {
			has_topology = true;
			chart_topology(&plot, group);
			if (add_figure(report, &plot, "topology", scenario, ""))
				return -1;
		}
		if (!chart_has_weights(group))
			continue;
		chart_weights(&plot, group);
		if (add_figure(report, &plot, "weights", scenario,
			       group->label))
			return -1;
	}
	return 0;
}

static int fill_page(struct report *report, const char *title)
{
	const struct summary *summary = report->summary;

	page_begin(summary, title, report->page);
	if (!summary->varied &&
	    (add_headlines(report) || add_comparisons(report, NULL)))
		return -1;
	for (unsigned int i = 0; i < summary->scenarios.count; i++) {
		const char *scenario = summary->scenarios.name[i];

		markup_element("h2", scenario, report->page);
		if (summary->varied && add_comparisons(report, scenario))
			return -1;
		page_table(summary, scenario, report->page);
		if (add_examples(report, scenario))
			return -1;
	}
	page_end(summary, report->page);
	return 0;
}

static int write_exports(const struct summary *summary, const char *dir,
			 struct error *error)
{
	for (size_t i = 1; report_formats[i].name; i++) {
		struct path path = path_format("%s/%s", dir,
					       report_formats[i].file);
		struct output output = { .path = path.text };

		if (output_open(&output, error))
			return -1;
		report_formats[i].print(summary, output.file);
		if (output_commit(&output, error))
			return -1;
	}
	return 0;
}

int report_write(const struct summary *summary, const char *title,
		 const char *dir, struct error *error)
{
	struct report report = { .summary = summary,
				 .dir = dir,
				 .error = error };
	struct path path = path_format("%s/report.html", dir);
	struct output page = { .path = path.text };
	int status;

	if (path_make_directory(path_format("%s/plots", dir).text, error) ||
	    write_exports(summary, dir, error) || output_open(&page, error))
		return -1;
	report.page = page.file;
	report.files = json_object();
	status = fill_page(&report, title) ?: output_commit(&page, error);
	output_abandon(&page);
	json_decref(report.files);
	return status;
}
