/* SPDX-License-Identifier: GPL-2.0-only */
/* The mean of a figure over seeds, with its confidence interval. */
#ifndef RESULTS_STATISTIC_H
#define RESULTS_STATISTIC_H

/* It starts zeroed. */
struct statistic {
	unsigned int count;
	double mean, min, max;
	double squared_deviations;
};

/* NaN is a run in which the measure has no value, and is left out. */
void statistic_add(struct statistic *statistic, double value);
/* Half the width of the 95% interval by Student's t; NaN below two values. */
double statistic_ci95(const struct statistic *statistic);

#endif
