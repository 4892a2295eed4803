// SPDX-License-Identifier: GPL-2.0-only
/* Judges a claim by where the 95% interval of a mean lies. */
#include "results/verdict.h"

enum verdict verdict_of(const struct statistic *statistic, double low,
			double high)
{
	/* With fewer than two values these are NaN, and every test fails. */
	double least = statistic->mean - statistic_ci95(statistic);
	double most = statistic->mean + statistic_ci95(statistic);

	if (least > low && most < high)
		return VERDICT_REPRODUCED;
	if (most < low || least > high)
		return VERDICT_CONTRADICTED;
	return VERDICT_INCONCLUSIVE;
}

const char *verdict_name(enum verdict verdict)
{
	static const char *const names[] = {
		[VERDICT_INCONCLUSIVE] = "inconclusive",
		[VERDICT_REPRODUCED] = "reproduced",
		[VERDICT_CONTRADICTED] = "contradicted",
	};

	return names[verdict];
}
