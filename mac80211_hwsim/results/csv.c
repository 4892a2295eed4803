// SPDX-License-Identifier: GPL-2.0-only
/* Prints a summary, or its runs, as CSV. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "results/export.h"
#include "util/json.h"

/* A spreadsheet would run text that starts like a formula. */
static bool looks_like_formula(const char *text)
{
	char *end;

	strtod(text, &end);
	return *text && strchr("=+-@\t\r", *text) && *end;
}

static void print_text(const char *text, FILE *out)
{
	const char *quote = strpbrk(text, ",;\"\r\n") ? "\"" : "";

	fprintf(out, "%s%s", quote, looks_like_formula(text) ? "'" : "");
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', out);
		fputc(*text, out);
	}
	fprintf(out, "%s,", quote);
}

static void print_names(const struct summary *summary,
			const struct group *group, FILE *out)
{
	print_text(group->scenario, out);
	print_text(group->label, out);
	print_text(summary->varied ?: "", out);
	print_text(group->value, out);
}

static void print_figure(double value, FILE *out)
{
	fputc(',', out);
	if (!isnan(value))
		fprintf(out, "%.10g", value);
}

void export_csv(const struct summary *summary, FILE *out)
{
	fputs("scenario,protocol,varied,value,runs", out);
	for (size_t m = 0; m < MEASURE_COUNT; m++)
		fprintf(out, ",%s,%s_ci95", measures[m].key, measures[m].key);
	fputc('\n', out);
	for (size_t i = 0; i < summary->groups.count; i++) {
		const struct group *group = summary_group(summary, i);

		print_names(summary, group, out);
		fprintf(out, "%zu", json_array_size(group->runs));
		for (size_t m = 0; m < MEASURE_COUNT; m++) {
			const struct statistic *statistic =
				&group->statistics[m];

			print_figure(statistic->count ? statistic->mean : NAN,
				     out);
			print_figure(statistic_ci95(statistic), out);
		}
		fputc('\n', out);
	}
}

void export_runs_csv(const struct summary *summary, FILE *out)
{
	const json_t *run;
	size_t r;

	fputs("scenario,protocol,varied,value,seed", out);
	for (size_t m = 0; m < MEASURE_COUNT; m++)
		fprintf(out, ",%s", measures[m].key);
	fputc('\n', out);
	for (size_t i = 0; i < summary->groups.count; i++) {
		json_array_foreach(summary_group(summary, i)->runs, r, run) {
			print_names(summary, summary_group(summary, i), out);
			fprintf(out, "%lld", member_integer(run, "seed"));
			for (size_t m = 0; m < MEASURE_COUNT; m++)
				print_figure(measure_read(&measures[m], run),
					     out);
			fputc('\n', out);
		}
	}
}
