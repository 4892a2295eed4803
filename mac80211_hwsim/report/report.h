/* SPDX-License-Identifier: GPL-2.0-only */
/* Writes a report on the results of many runs. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include <stdio.h>

#include "results/summary.h"

#define REPORT_TITLE "Mesh routing in maras-lab"

struct report_format {
	const char *name;
	const char *file; /* in a report's directory; may be NULL */
	void (*print)(const struct summary *summary, FILE *out);
};

/* The first is the terminal's table, and the last has no name. */
extern const struct report_format report_formats[];

/*
 * Writes summary.json, summary.csv, runs.csv, the pictures under plots/, and
 * report.html into the directory, which it makes if need be.
 */
int report_write(const struct summary *summary, const char *title,
		 const char *dir, struct error *error);

#endif
