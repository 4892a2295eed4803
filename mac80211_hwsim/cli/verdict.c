// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab verdict" judges a claim about a figure that each seed gives. */
#include <math.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "results/verdict.h"

static const char help[] =
	"Usage: maras-lab verdict [--above LOW] [--below HIGH] -- FIGURE...\n"
	"Judge a claim about the mean of the figures, one from each seed. Print the\n"
	"verdict, the mean, half its 95% interval and the number of figures. The claim\n"
	"is reproduced if the whole interval meets it, contradicted if none of it does,\n"
	"and otherwise inconclusive.\n"
	"\n"
	"  --above LOW   the claim is that the mean is above LOW\n"
	"  --below HIGH  that it is below HIGH; with both, that it is between them\n";

static double parse_figure(const char *text)
{
	char *end;
	double figure = strtod(text, &end);

	if (end == text || *end || !isfinite(figure))
		flags_refuse("\"%s\" is not a number", text);
	return figure;
}

int command_verdict(int argc, char **argv, struct error *error)
{
	const char *above = NULL, *below = NULL;
	const struct flag flags[] = { { "above", .text = &above },
				      { "below", .text = &below },
				      { 0 } };
	char **figures = flags_parse(argc, argv, help, flags, FLAGS_ANYWHERE);
	double low = above ? parse_figure(above) : -INFINITY;
	double high = below ? parse_figure(below) : INFINITY;
	struct statistic statistic = { 0 };

	if (!above && !below)
		flags_refuse("state the claim with --above or --below");
	if (low >= high)
		flags_refuse("no mean is above %s and below %s", above, below);
	if (!*figures)
		flags_refuse("give a figure for each seed");
	for (; *figures; figures++)
		statistic_add(&statistic, parse_figure(*figures));
	printf("%s %.6g %.6g %u\n",
	       verdict_name(verdict_of(&statistic, low, high)), statistic.mean,
	       statistic_ci95(&statistic), statistic.count);
	return 0;
}
