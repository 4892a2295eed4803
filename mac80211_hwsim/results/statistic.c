// SPDX-License-Identifier: GPL-2.0-only
/* Computes means and confidence intervals. */
#include "results/statistic.h"

#include <math.h>

/* Welford's update, which keeps its precision when the values are close. */
void statistic_add(struct statistic *statistic, double value)
{
	double step = value - statistic->mean;

	if (isnan(value))
		return;
	if (!statistic->count++)
		statistic->min = statistic->max = value;
	statistic->min = fmin(statistic->min, value);
	statistic->max = fmax(statistic->max, value);
	statistic->mean += step / statistic->count;
	statistic->squared_deviations += step * (value - statistic->mean);
}

/* The probability that |T| < sqrt(freedom) tan(angle): a finite sum in the cosine. */
static double student_coverage(double angle, unsigned int freedom)
{
	double cosine = cos(angle), sum = 0;
	double term = freedom % 2 ? cosine : 1;

	for (unsigned int power = freedom % 2; power + 2 <= freedom;
	     power += 2) {
		sum += term;
		term *= cosine * cosine * (power + 1) / (power + 2);
	}
	sum *= sin(angle);
	return freedom % 2 ? (angle + sum) * M_2_PI : sum;
}

static double student_t95(unsigned int freedom)
{
	double low = 0, high = M_PI_2;

	for (int i = 0; i < 50; i++) {
		double middle = (low + high) / 2;

		if (student_coverage(middle, freedom) < 0.95)
			low = middle;
		else
			high = middle;
	}
	return sqrt(freedom) * tan(low);
}

double statistic_ci95(const struct statistic *statistic)
{
	unsigned int count = statistic->count;

	if (count < 2)
		return NAN;
	return student_t95(count - 1) *
	       sqrt(statistic->squared_deviations / (count - 1) / count);
}
