// SPDX-License-Identifier: GPL-2.0-only
/*
 * One seed gives two protocols the same faults, movement and traffic, so their
 * difference is known far better than their own two intervals suggest.
 */
#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "results/store.h"

static const char help[] =
	"Usage: maras-lab contrast [--measure NAME] SWEEP-DIRECTORY PROTOCOL BASELINE\n"
	"Compare two protocols of a sweep seed by seed: print the mean difference and\n"
	"the mean ratio, each with half its 95% interval, in columns that gnuplot\n"
	"reads. Name the protocols as the sweep's table does.\n"
	"\n"
	"  --measure NAME  a column of runs.csv (default delivered_percent)\n";

static const struct option long_options[] = {
	{ "measure", required_argument, NULL, 'm' },
	{ "help", no_argument, NULL, 'h' },
	{ 0 },
};

static const struct measure *find_measure(const char *key)
{
	for (size_t i = 0; i < MEASURE_COUNT; i++)
		if (strcmp(measures[i].key, key) == 0)
			return &measures[i];
	return NULL;
}

static const char *find_label(const struct summary *summary, const char *label,
			      struct error *error)
{
	for (unsigned int i = 0; i < summary->labels.count; i++)
		if (strcmp(summary->labels.name[i], label) == 0)
			return summary->labels.name[i];
	error_set(
		error,
		"the sweep has no result for \"%s\"; \"maras-lab report\" lists its protocols",
		label);
	return NULL;
}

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
	const char *label = find_label(summary, labels[0], error);
	const char *base_label = find_label(summary, labels[1], error);

	if (!label || !base_label)
		return -1;
	puts("# value  seeds difference      ci95      ratio      ci95  scenario");
	for (size_t i = 0; i < summary->group_count; i++) {
		const struct group *group = &summary->groups[i];
		const struct group *baseline = summary_find(
			summary, group->scenario, base_label, group->value);

		if (baseline && strcmp(group->label, label) == 0)
			print_row(measure, group, baseline);
	}
	if (fflush(stdout))
		return error_set(error, "cannot write the output: %m");
	return 0;
}

int command_contrast(int argc, char **argv)
{
	const struct measure *measure = find_measure("delivered_percent");
	struct summary summary = { 0 };
	struct error error;
	int status;

	while (command_next_option(argc, argv, long_options, help) != -1) {
		measure = find_measure(optarg);
		if (!measure)
			return command_misused("contrast", "no measure \"%s\"",
					       optarg);
	}
	if (argc - optind != 3)
		return command_misused(
			"contrast",
			"name a sweep's directory and two of its protocols");
	status = store_load(argv[optind], &summary, &error) ||
		 contrast(&summary, measure, argv + optind + 1, &error);
	summary_free(&summary);
	return status ? command_fail(&error) : EXIT_SUCCESS;
}
