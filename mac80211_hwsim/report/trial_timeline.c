// SPDX-License-Identifier: GPL-2.0-only
/* Draws a row for each flow, node and failed link of a trial, against time. */
#include <math.h>

#include "report/markup.h"
#include "report/trial_page.h"
#include "util/memory.h"

#define WIDTH 1000
#define LEFT 190
#define RIGHT 25
#define ROW_HEIGHT 20
#define MOST_LABELS 10
/* For each of flows, nodes and links. */
#define MAX_ROWS 200

struct chart {
	const struct trial *trial;
	FILE *out;
	unsigned int rows;
};

static double x_of(const struct chart *chart, double time_s)
{
	return LEFT +
	       (WIDTH - LEFT - RIGHT) * time_s / (double)chart->trial->ticks;
}

static void begin_row(struct chart *chart, unsigned int a, const char *between,
		      unsigned int b)
{
	const struct trial_node *nodes = chart->trial->nodes;

	fprintf(chart->out,
		"<text x=\"%d\" y=\"%u\" text-anchor=\"end\">%s%s%s</text>\n",
		LEFT - 8, ++chart->rows * ROW_HEIGHT + 12, nodes[a].name,
		between, a == b ? "" : nodes[b].name);
}

static void draw_bar(const struct chart *chart, double start_s, double stop_s,
		     const char *colour, const char *words)
{
	double left = x_of(chart, fmax(start_s, 0));
	double right = x_of(chart, fmin(stop_s, (double)chart->trial->ticks));

	if (right < left)
		return;
	fprintf(chart->out,
		"<rect x=\"%.1f\" y=\"%u\" width=\"%.1f\" height=\"14\" fill=\"%s\">",
		left, chart->rows * ROW_HEIGHT, fmax(right - left, 2), colour);
	markup_element("title", words, chart->out);
	fputs("</rect>\n", chart->out);
}

/* The flows between two nodes lie together in the list, and share a row. */
static void draw_flows(struct chart *chart)
{
	const struct trial *trial = chart->trial;

	for (size_t i = 0; i < trial->flow_count; i++) {
		const struct trial_flow *flow = &trial->flows[i];

		if (!i || flow[-1].source != flow->source ||
		    flow[-1].destination != flow->destination) {
			if (chart->rows == MAX_ROWS)
				return;
			begin_row(chart, flow->source, " → ",
				  flow->destination);
		}
		draw_bar(chart, flow->start_s, flow->stop_s, COLOUR_GOOD,
			 "packets arrived");
		for (size_t j = 0; j < trial->outage_count; j++) {
			const struct trial_outage *outage = &trial->outages[j];

			if (outage->flow == i)
				draw_bar(chart, outage->start_s, outage->stop_s,
					 COLOUR_OUTAGE,
					 outage_describe(trial, outage).text);
		}
	}
}

/* With @is_drawn false, only counts them. */
static size_t draw_faults(const struct chart *chart, unsigned int a,
			  unsigned int b, bool is_drawn)
{
	size_t count = 0;

	for (size_t i = 0; i < chart->trial->fault_count; i++) {
		const struct fault *fault = &chart->trial->faults[i];

		if (fault->a != a || fault->b != b)
			continue;
		count++;
		if (is_drawn)
			draw_bar(chart, fault->start_s, fault->stop_s,
				 fault->kind == FAULT_APART ? "white" :
							      COLOUR_FAULT,
				 fault_describe(chart->trial, fault).text);
	}
	return count;
}

static void draw_nodes(struct chart *chart)
{
	for (unsigned int i = 0; i < chart->trial->node_count && i < MAX_ROWS;
	     i++) {
		const struct trial_node *node = &chart->trial->nodes[i];

		begin_row(chart, i, "", i);
		for (size_t j = 0; j < node->daemon_run_count; j++)
			draw_bar(chart, node->daemon_runs[j].start_s,
				 node->daemon_runs[j].last_s, COLOUR_IDLE,
				 "its daemon ran");
		draw_faults(chart, i, i, true);
	}
}

static void draw_links(struct chart *chart)
{
	unsigned int last_row = chart->rows + MAX_ROWS;

	for (size_t i = 0;
	     i < chart->trial->link_count && chart->rows < last_row; i++) {
		const unsigned int *ends = chart->trial->links[i].ends;

		if (!draw_faults(chart, ends[0], ends[1], false))
			continue;
		begin_row(chart, ends[0], " – ", ends[1]);
		draw_bar(chart, 0, INFINITY, COLOUR_IDLE, "no failure");
		draw_faults(chart, ends[0], ends[1], true);
	}
}

static void draw_axis(const struct chart *chart)
{
	size_t step = 1;

	for (int i = 0; chart->trial->ticks > step * MOST_LABELS; i++)
		step = i % 3 == 1 ? step / 2 * 5 : step * 2;
	for (size_t t = 0; t <= chart->trial->ticks; t += step)
		fprintf(chart->out,
			"<path d=\"M%.1f 15v%u\" stroke=\"#e4e4e4\"/><text x=\"%.1f\" y=\"11\" text-anchor=\"middle\">%zu s</text>\n",
			x_of(chart, (double)t), (chart->rows + 1) * ROW_HEIGHT,
			x_of(chart, (double)t), t);
}

void trial_timeline_write(const struct trial *trial, FILE *out)
{
	struct chart chart = { .trial = trial };
	size_t length;
	char *rows;

	/* The height, which comes first, is known only once the rows are drawn. */
	chart.out = memory_require(open_memstream(&rows, &length));
	draw_flows(&chart);
	draw_nodes(&chart);
	draw_links(&chart);
	fclose(chart.out);
	chart.out = out;
	fprintf(out,
		"<figure><svg viewBox=\"0 0 %d %u\" font-size=\"12\" role=\"img\" aria-label=\"Timeline\">\n",
		WIDTH, (chart.rows + 1) * ROW_HEIGHT);
	draw_axis(&chart);
	fprintf(out,
		"%s</svg><figcaption>Flows are green, and red during an outage. "
		"Nodes and links are amber during a fault. Point at a bar for its cause.</figcaption></figure>\n",
		rows);
	free(rows);
}
