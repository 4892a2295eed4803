/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Draws one picture with gnuplot. Its language can run commands, so users' text
 * never enters the script: a stand-in of the same length does, and the text
 * takes its place in the SVG.
 */
#ifndef REPORT_PLOT_H
#define REPORT_PLOT_H

#include <jansson.h>
#include <stdio.h>

#include "lib/error.h"

#define PLOT_WIDTH 900
#define PLOT_MAX_TEXT 100 /* characters; the rest is cut */

struct plot {
	FILE *script;
	json_t *texts;
	char quoted[PLOT_MAX_TEXT + 32];
};

void plot_begin(struct plot *plot, int height);
/* Adds to the script, like printf(). */
void plot_printf(struct plot *plot, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* Returns a quoted string that stands for any text. It lasts until the next call. */
const char *plot_quote(struct plot *plot, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* Returns the SVG, to be freed, or NULL. Either way the plot is over. */
char *plot_finish(struct plot *plot, struct error *error);

/* "#rrggbb"; told apart with the common kinds of colour blindness too. */
const char *plot_colour(size_t index);

#endif
