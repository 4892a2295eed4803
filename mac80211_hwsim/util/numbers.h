/* SPDX-License-Identifier: GPL-2.0-only */
/* A list of numbers, such as times, that grows as needed. */
#ifndef UTIL_NUMBERS_H
#define UTIL_NUMBERS_H

#include <stddef.h>

/* It starts zeroed, and its owner frees the list. */
struct numbers {
	double *list;
	size_t count;
};

void numbers_add(struct numbers *numbers, double value);
void numbers_sort(struct numbers *numbers);
/* In a sorted list, the last that is at most @value, or else -INFINITY. */
double numbers_before(const struct numbers *numbers, double value);
/* In a sorted list, the first that is above @value, or else INFINITY. */
double numbers_after(const struct numbers *numbers, double value);
/* Sorts the list. Of an even count it gives the higher, and of none 0. */
double numbers_median(struct numbers *numbers);

#endif
