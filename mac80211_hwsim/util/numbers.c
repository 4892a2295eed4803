// SPDX-License-Identifier: GPL-2.0-only
/* Sorts and searches a list of numbers. */
#include "util/numbers.h"

#include <math.h>

#include "util/array.h"

void numbers_add(struct numbers *numbers, double value)
{
	array_reserve(numbers->list, numbers->count);
	numbers->list[numbers->count++] = value;
}

static int compare_numbers(const void *left, const void *right)
{
	return ARRAY_ORDER(*(const double *)left, *(const double *)right);
}

void numbers_sort(struct numbers *numbers)
{
	array_sort(numbers->list, numbers->count, compare_numbers);
}

static size_t count_until(const struct numbers *numbers, double value)
{
	size_t low = 0, high = numbers->count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (numbers->list[middle] <= value)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

double numbers_before(const struct numbers *numbers, double value)
{
	size_t count = count_until(numbers, value);

	return count ? numbers->list[count - 1] : -INFINITY;
}

double numbers_after(const struct numbers *numbers, double value)
{
	size_t count = count_until(numbers, value);

	return count < numbers->count ? numbers->list[count] : INFINITY;
}

double numbers_median(struct numbers *numbers)
{
	numbers_sort(numbers);
	return numbers->count ? numbers->list[numbers->count / 2] : 0;
}
