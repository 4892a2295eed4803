// SPDX-License-Identifier: GPL-2.0-only
/*
 * "maras-lab contrast" compares two protocols of a sweep seed by seed.
 *
 * One seed gives two protocols the same faults, movement and traffic, so their
 * difference is known far better than their own two intervals suggest.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"

static const char help[] =
	"Usage: maras-lab contrast [--measure NAME] SWEEP-DIRECTORY PROTOCOL BASELINE\n"
	"Compare two protocols of a sweep seed by seed: print the mean difference and\n"
	"the mean ratio, each with half its 95% interval, in columns that gnuplot\n"
	"reads. Name the protocols as the sweep's table does.\n"
	"\n"
	"  --measure NAME  a column of runs.csv (default delivered_percent)\n";

/* NaN if the group has no run with the seed of this one. */
static double read_partner(const struct measure *measure,
			   const struct group *group, const json_t *run)
{
	const json_t *seed = json_object_get(run, "seed"), *partner;
	size_t i;

	json_array_foreach(group->runs, i, partner)
		if (json_equal(json_object_get(partner, "seed"), seed))
			return measure_read(measure, partner);
	return NAN;
}

static void print_statistic(const struct statistic *statistic)
{
	printf(" %10.4f %9.4f", statistic->count ? statistic->mean : NAN,
	       statistic_ci95(statistic));
}

static void print_row(const struct measure *measure, const struct group *group,
		      const struct group *baseline)
{
	struct statistic difference = { 0 }, ratio = { 0 };
	const json_t *run;
	size_t i;

	json_array_foreach(group->runs, i, run) {
		double value = measure_read(measure, run);
		double base = read_partner(measure, baseline, run);

		statistic_add(&difference, value - base);
		statistic_add(&ratio, base != 0 ? value / base : NAN);
	}
	printf("%-8s %5u", *group->value ? group->value : "-",
	       difference.count);
	print_statistic(&difference);
	print_statistic(&ratio);
	printf("  %s\n", group->scenario);
}

static int contrast(const struct summary *summary,
		    const struct measure *measure, char *const *labels,
		    struct error *error)
{
	for (int i = 0; i < 2; i++)
		if (names_find(&summary->labels, labels[i]) ==
		    summary->labels.count)
			return error_set(
				error,
				"the sweep has no result for \"%s\"; \"maras-lab report\" lists its protocols",
				labels[i]);
	puts("# value  seeds difference      ci95      ratio      ci95  scenario");
	for (size_t i = 0; i < summary->groups.count; i++) {
		const struct group *group = summary_group(summary, i);
		const struct group *baseline = summary_find(
			summary, group->scenario, labels[1], group->value);

		if (baseline && strcmp(group->label, labels[0]) == 0)
			print_row(measure, group, baseline);
	}
	return 0;
}

int command_contrast(int argc, char **argv, struct error *error)
{
	const char *key = "delivered_percent";
	const struct flag flags[] = { { "measure", .text = &key }, { 0 } };
	char **operands = flags_parse(argc, argv, help, flags, FLAGS_ANYWHERE);
	int measure = measure_of_key(key);
	struct summary summary = { 0 };
	int status;

	if (measure < 0)
		flags_refuse("no measure \"%s\"", key);
	if (argv + argc - operands != 3)
		flags_refuse(
			"name a sweep's directory and two of its protocols");
	status =
		command_load_results((char *[]){ operands[0], NULL }, &summary, error) ?:
			contrast(&summary, &measures[measure], operands + 1,
				 error);
	summary_free(&summary);
	return status;
}
