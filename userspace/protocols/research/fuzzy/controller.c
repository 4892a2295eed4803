// SPDX-License-Identifier: GPL-2.0-only
/*
 * A Mamdani controller that maps a packet's precedence and the network status
 * to a decision. Each variable has four triangular sets, which peak at 0, 1, 2
 * and 3.
 */
#include "protocols/research/fuzzy/controller.h"

#include <math.h>

#define SETS 4
#define SAMPLES_PER_SET 16

/* Table 1. Rows: Poor, Moderate, Good, Excellent. Columns: Routine to Flash. */
static const enum fuzzy_decision rules[SETS][SETS] = {
	{ FUZZY_DISCARD, FUZZY_MULTIPLE, FUZZY_MULTIPLE, FUZZY_FLOOD },
	{ FUZZY_DISCARD, FUZZY_SINGLE, FUZZY_MULTIPLE, FUZZY_FLOOD },
	{ FUZZY_SINGLE, FUZZY_SINGLE, FUZZY_MULTIPLE, FUZZY_MULTIPLE },
	{ FUZZY_SINGLE, FUZZY_SINGLE, FUZZY_SINGLE, FUZZY_MULTIPLE },
};

static double membership(int set, double value)
{
	return fmax(0, 1 - fabs(value - set));
}

/* The outer triangles are whole, so that a lone one's centroid is its peak. */
static double centroid(const double *strengths)
{
	double area = 0, moment = 0;

	for (int i = -SAMPLES_PER_SET; i <= SETS * SAMPLES_PER_SET; i++) {
		double value = (double)i / SAMPLES_PER_SET, height = 0;

		for (int set = 0; set < SETS; set++)
			height = fmax(height, fmin(strengths[set],
						   membership(set, value)));
		area += height;
		moment += height * value;
	}
	return moment / area;
}

/* Mamdani's max-min composition. */
double fuzzy_infer(double precedence, double status)
{
	double strengths[SETS] = { 0 };

	precedence = fmin(precedence, SETS - 1);
	status *= SETS - 1;
	for (int row = 0; row < SETS; row++) {
		for (int column = 0; column < SETS; column++) {
			double *strength = &strengths[rules[row][column]];

			*strength = fmax(*strength,
					 fmin(membership(row, status),
					      membership(column, precedence)));
		}
	}
	return centroid(strengths);
}

enum fuzzy_decision fuzzy_decide(unsigned int precedence, double status)
{
	return lround(fuzzy_infer(precedence, status));
}
