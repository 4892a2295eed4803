/* SPDX-License-Identifier: GPL-2.0-only */
/* Makes one run on this kernel: it settles, sends the flows and measures. */
#ifndef RUN_EXPERIMENT_H
#define RUN_EXPERIMENT_H

#include "run/testbed.h"

struct experiment_plan {
	struct testbed_plan testbed;
	bool oracle;
	bool weights;
	FILE *packets; /* may be NULL */
};

int experiment_check(const struct experiment_plan *plan, struct error *error);
/* The measured parts of a result, and its versions. NULL on error. */
json_t *experiment_run(const struct experiment_plan *plan, struct error *error);

#endif
