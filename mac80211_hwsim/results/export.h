/* SPDX-License-Identifier: GPL-2.0-only */
/* Prints a summary in the formats of Documentation/lab/sweeps.md. */
#ifndef RESULTS_EXPORT_H
#define RESULTS_EXPORT_H

#include <stdio.h>

#include "results/summary.h"

void export_table(const struct summary *summary, FILE *out);
void export_json(const struct summary *summary, FILE *out);
/* One row for each group, or for each run. */
void export_csv(const struct summary *summary, FILE *out);
void export_runs_csv(const struct summary *summary, FILE *out);

#endif
