// SPDX-License-Identifier: GPL-2.0-only
/* Merges outages, and looks them up by time. */
#include "scenario/outages.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "util/array.h"

int outages_add(struct outages *outages, struct outage outage,
		struct error *error)
{
	if (outages->count == OUTAGES_MAX)
		return error_set(
			error,
			"more than %d faults; lower their count or the duration",
			OUTAGES_MAX);
	array_reserve(outages->list, outages->count);
	outages->of_links |= outage.a != outage.b;
	outages->list[outages->count++] =
		(struct outage){ MIN(outage.a, outage.b),
				 MAX(outage.a, outage.b), outage.start_s,
				 outage.stop_s };
	return 0;
}

static int compare_subjects(const struct outage *left,
			    const struct outage *right)
{
	return left->a != right->a ? ARRAY_ORDER(left->a, right->a) :
				     ARRAY_ORDER(left->b, right->b);
}

static int compare_outages(const void *left_item, const void *right_item)
{
	const struct outage *left = left_item, *right = right_item;
	int order = compare_subjects(left, right);

	return order ? order : ARRAY_ORDER(left->start_s, right->start_s);
}

static void outages_merge(struct outages *outages)
{
	struct outage *last = outages->list;

	for (size_t i = 1; i < outages->count; i++) {
		const struct outage *next = &outages->list[i];

		if (!compare_subjects(last, next) &&
		    next->start_s <= last->stop_s)
			last->stop_s = fmax(last->stop_s, next->stop_s);
		else
			*++last = *next;
	}
	outages->count = last - outages->list + 1;
}

void outages_finish(struct outages *outages)
{
	if (!outages->count)
		return;
	qsort(outages->list, outages->count, sizeof(*outages->list),
	      compare_outages);
	outages_merge(outages);
	for (size_t i = 0; i < outages->count; i++) {
		numbers_add(&outages->changes_s, outages->list[i].start_s);
		numbers_add(&outages->changes_s, outages->list[i].stop_s);
	}
	numbers_sort(&outages->changes_s);
}

void outages_free(struct outages *outages)
{
	free(outages->list);
	free(outages->changes_s.list);
}

static int compare_instant(const void *key, const void *item)
{
	const struct outage *instant = key, *outage = item;
	int order = compare_subjects(instant, outage);

	if (order)
		return order;
	return (instant->start_s >= outage->stop_s) -
	       (instant->start_s < outage->start_s);
}

static bool outages_cover(const struct outages *outages, unsigned int a,
			  unsigned int b, double time_s)
{
	struct outage instant = { a, b, time_s, time_s };

	return outages->count &&
	       bsearch(&instant, outages->list, outages->count, sizeof(instant),
		       compare_instant);
}

bool outages_of_node(const struct outages *outages, unsigned int node,
		     double time_s)
{
	return outages_cover(outages, node, node, time_s);
}

bool outages_between(const struct outages *outages, unsigned int a,
		     unsigned int b, double time_s)
{
	return outages_of_node(outages, a, time_s) ||
	       outages_of_node(outages, b, time_s) ||
	       (outages->of_links &&
		outages_cover(outages, MIN(a, b), MAX(a, b), time_s));
}

double outages_next_change(const struct outages *outages, double time_s)
{
	return numbers_after(&outages->changes_s, time_s);
}
