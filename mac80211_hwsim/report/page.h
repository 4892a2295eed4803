/* SPDX-License-Identifier: GPL-2.0-only */
/* Writes the parts of the HTML report, which needs no other file and runs no script. */
#ifndef REPORT_PAGE_H
#define REPORT_PAGE_H

#include <stdio.h>

#include "results/summary.h"

/* Begins any page, up to its heading. */
void page_head(const char *title, FILE *out);
void page_begin(const struct summary *summary, const char *title, FILE *out);
/* file is the name under which the picture is also saved. */
void page_figure(const char *svg, const char *file, const char *description,
		 FILE *out);
/* Every measure of one scenario's groups. */
void page_table(const struct summary *summary, const char *scenario, FILE *out);
/* Ends with what was run, and where. */
void page_end(const struct summary *summary, FILE *out);

#endif
