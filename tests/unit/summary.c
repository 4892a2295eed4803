// SPDX-License-Identifier: GPL-2.0-only
/* Tests the statistics, exports and graph layout of a report. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/prng.h"
#include "report/layout.h"
#include "results/export.h"
#include "support/unit.h"

/* The interval of 0, 1, ..., count - 1, over its standard error. */
static double t_for(unsigned int count)
{
	struct statistic statistic = { 0 };

	for (unsigned int i = 0; i < count; i++)
		statistic_add(&statistic, 1e6 + i);
	return statistic_ci95(&statistic) / sqrt((count + 1) / 12.0);
}

TEST(intervals_follow_students_table)
{
	assert_true(isnan(t_for(1)));
	assert_float_equal(t_for(2), 12.706, 0.001);
	assert_float_equal(t_for(3), 4.303, 0.001);
	assert_float_equal(t_for(5), 2.776, 0.001);
	assert_float_equal(t_for(10), 2.262, 0.001);
	assert_float_equal(t_for(31), 2.042, 0.001);
	assert_float_equal(t_for(1001), 1.962, 0.001);
}

TEST(intervals_hold_the_truth_19_times_in_20)
{
	unsigned int held = 0;
	struct prng prng;

	prng_seed(&prng, 1, 0);
	for (int trial = 0; trial < 10000; trial++) {
		struct statistic statistic = { 0 };

		for (int i = 0; i < 4; i++)
			statistic_add(&statistic, prng_gaussian(&prng));
		held += fabs(statistic.mean) <= statistic_ci95(&statistic);
	}
	assert_in_range(held, 9430, 9570);
}

static int add(struct summary *summary, const char *scenario, const char *label,
	       int seed, double delivered, const char *place)
{
	struct error error;

	return summary_add(summary, scenario, label, "",
			   json_pack("{si ss s{so?}}", "seed", seed, "place",
				     place, "total", "delivered_percent",
				     json_real(delivered)),
			   &error);
}

TEST(runs_are_grouped_in_the_order_of_their_names)
{
	struct summary summary = { 0 };

	add(&summary, "walk", "b", 1, 10, "uml");
	add(&summary, "gray", "b", 1, 50, "uml");
	add(&summary, "walk", "a", 1, 70, "uml");
	add(&summary, "walk", "b", 2, 20, "uml");
	add(&summary, "walk", "b", 3, NAN, "uml");
	assert_int_equal(summary.groups.count, 3);
	assert_string_equal(summary_group(&summary, 1)->label, "a");
	assert_string_equal(summary_group(&summary, 2)->scenario, "gray");
	assert_int_equal(json_array_size(summary_group(&summary, 0)->runs), 3);
	assert_int_equal(summary_group(&summary, 0)->statistics[0].count, 2);
	assert_float_equal(summary_group(&summary, 0)->statistics[0].mean, 15,
			   1e-6);
	assert_null(summary_find(&summary, "gray", "a", ""));
	summary_free(&summary);
}

TEST(unlike_or_repeated_runs_are_not_averaged)
{
	struct summary summary = { 0 };

	assert_int_equal(add(&summary, "walk", "a", 1, 10, "uml"), 0);
	assert_int_equal(add(&summary, "walk", "a", 1, 10, "uml"), -1);
	assert_int_equal(add(&summary, "walk", "a", 2, 10, "qemu"), -1);
	assert_int_equal(summary.run_count, 1);
	summary_free(&summary);
}

TEST(names_are_bounded)
{
	struct summary summary = { 0 };
	char name[16];

	for (int i = 0; i <= SUMMARY_MAX_NAMES; i++) {
		snprintf(name, sizeof(name), "%d", i);
		assert_int_equal(add(&summary, "walk", name, 1, 10, "uml"),
				 i < SUMMARY_MAX_NAMES ? 0 : -1);
	}
	summary_free(&summary);
}

TEST(csv_keeps_text_as_text)
{
	struct summary summary = { 0 };
	char *csv;
	size_t size;
	FILE *out = open_memstream(&csv, &size);

	add(&summary, "=1+1", "a,\"b\"", 1, 12.5, "uml");
	export_csv(&summary, out);
	fclose(out);
	assert_non_null(strstr(csv, "\n'=1+1,\"a,\"\"b\"\"\",,,1,12.5,,,"));
	free(csv);
	summary_free(&summary);
}

TEST(a_chain_is_laid_out_straight)
{
	struct point points[20];
	struct edge edges[19];

	for (size_t i = 0; i < 19; i++)
		edges[i] = (struct edge){ i, i + 1, 1 };
	layout_by_hops(points, 20, edges, 19);
	assert_float_equal(hypot(points[0].x - points[19].x,
				 points[0].y - points[19].y),
			   19, 0.5);
}
