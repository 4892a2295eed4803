/* SPDX-License-Identifier: GPL-2.0-only */
/* Judges a claim by the rule of Documentation/research/papers.md. */
#ifndef RESULTS_VERDICT_H
#define RESULTS_VERDICT_H

#include "results/statistic.h"

enum verdict {
	VERDICT_INCONCLUSIVE,
	VERDICT_REPRODUCED,
	VERDICT_CONTRADICTED,
};

/* The claim is that the mean lies between low and high. Either may be infinite. */
enum verdict verdict_of(const struct statistic *statistic, double low,
			double high);
const char *verdict_name(enum verdict verdict);

#endif
