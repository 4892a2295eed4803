// SPDX-License-Identifier: GPL-2.0-only
/* Prints a summary as a table for a terminal. */
#include "results/export.h"

#include "util/text.h"

#define NAME_COLUMNS 3
#define MAX_COLUMNS (NAME_COLUMNS + 1 + MEASURE_COUNT)

struct row {
	const char *cells[MAX_COLUMNS];
	char figures[MAX_COLUMNS][MEASURE_TEXT_MAX];
	size_t count;
};

static char *add_figure(struct row *row)
{
	row->cells[row->count] = row->figures[row->count];
	return row->figures[row->count++];
}

/* With no group, the row is the heading. */
static void fill_row(struct row *row, const struct summary *summary,
		     const bool shown[MEASURE_COUNT], const struct group *group)
{
	row->cells[0] = group ? group->scenario : "scenario";
	row->cells[1] = group ? group->label : "protocol";
	row->cells[2] = group ? group->value : summary->varied ?: "";
	row->count = NAME_COLUMNS;
	if (group)
		snprintf(add_figure(row), MEASURE_TEXT_MAX, "%zu",
			 json_array_size(group->runs));
	else
		row->cells[row->count++] = "runs";
	for (size_t i = 0; i < MEASURE_COUNT; i++) {
		if (shown[i] && group)
			measure_format(&measures[i], &group->statistics[i],
				       add_figure(row));
		else if (shown[i])
			snprintf(add_figure(row), MEASURE_TEXT_MAX, "%s %s",
				 measures[i].column, measures[i].unit);
	}
}

static void print_row(const struct row *row, const int widths[MAX_COLUMNS],
		      FILE *out)
{
	for (size_t i = 0; i < row->count; i++) {
		int padding = widths[i] - text_width(row->cells[i]);

		if (!widths[i])
			continue;
		fprintf(out, "%*s",
			(i ? 2 : 0) + (i < NAME_COLUMNS ? 0 : padding), "");
		text_print(row->cells[i], out);
		fprintf(out, "%*s", i < NAME_COLUMNS ? padding : 0, "");
	}
	fputc('\n', out);
}

void export_table(const struct summary *summary, FILE *out)
{
	int widths[MAX_COLUMNS] = { 0 };
	bool shown[MEASURE_COUNT];
	struct row row;

	for (size_t i = 0; i < MEASURE_COUNT; i++)
		shown[i] = measures[i].column && summary_shows(summary, i);
	for (size_t i = 0; i <= summary->groups.count; i++) {
		fill_row(&row, summary, shown,
			 i ? summary_group(summary, i - 1) : NULL);
		for (size_t c = 0; c < row.count; c++)
			if (widths[c] < text_width(row.cells[c]))
				widths[c] = text_width(row.cells[c]);
	}
	for (size_t i = 0; i <= summary->groups.count; i++) {
		fill_row(&row, summary, shown,
			 i ? summary_group(summary, i - 1) : NULL);
		print_row(&row, widths, out);
	}
	if (summary->run_count > summary->groups.count)
		fputs("Means over seeds, ± half the 95% confidence interval.\n",
		      out);
}
