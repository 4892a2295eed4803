// SPDX-License-Identifier: GPL-2.0-only
/* Writes the text and tables of the page about a trial. */
#include "report/trial_page.h"

#include "report/markup.h"
#include "report/page.h"

#define MAX_TABLE_ROWS 2000

static void table_begin(const char *title, const char *const *columns,
			size_t rows, FILE *out)
{
	markup_element("h2", title, out);
	if (rows > MAX_TABLE_ROWS)
		fprintf(out,
			"<p class=\"warning\">These are the first %d of %zu. The flags --from and --to select others.</p>",
			MAX_TABLE_ROWS, rows);
	fputs("\n<div class=\"table\"><table><thead><tr>", out);
	for (; *columns; columns++)
		markup_element("th", *columns, out);
	fputs("</tr></thead>\n", out);
}

static void table_end(size_t rows, FILE *out)
{
	fprintf(out, "%s</table></div>\n",
		rows ? "" : "<tr><td>None was found.</td></tr>");
}

static void write_span(const struct trial *trial, double start_s, double stop_s,
		       FILE *out)
{
	fprintf(out, "<tr><td>%s</td><td>%.0f s</td><td>%.1f s</td>",
		trial_date(trial, start_s).text, start_s, stop_s - start_s);
}

static void write_outages(const struct trial *trial, FILE *out)
{
	table_begin("Outages",
		    (const char *[]){ "UTC", "At", "Length", "Flow", "Cause",
				      NULL },
		    trial->outage_count, out);
	for (size_t i = 0; i < trial->outage_count && i < MAX_TABLE_ROWS; i++) {
		const struct trial_outage *outage = &trial->outages[i];
		const struct trial_flow *flow = &trial->flows[outage->flow];

		write_span(trial, outage->start_s, outage->stop_s, out);
		fprintf(out, "<td>%s → %s</td>",
			trial->nodes[flow->source].name,
			trial->nodes[flow->destination].name);
		markup_element("td", outage_describe(trial, outage).text, out);
		fputs("</tr>\n", out);
	}
	table_end(trial->outage_count, out);
}

static void write_faults(const struct trial *trial, FILE *out)
{
	table_begin("Faults",
		    (const char *[]){ "UTC", "At", "Length", "What happened",
				      "Outages", NULL },
		    trial->fault_count, out);
	for (size_t i = 0; i < trial->fault_count && i < MAX_TABLE_ROWS; i++) {
		const struct fault *fault = &trial->faults[i];
		size_t outages = 0;

		for (size_t j = 0; j < trial->outage_count; j++)
			outages += trial->outages[j].cause == fault;
		write_span(trial, fault->start_s, fault->stop_s, out);
		markup_element("td", fault_describe(trial, fault).text, out);
		fprintf(out, "<td>%zu</td></tr>\n", outages);
	}
	table_end(trial->fault_count, out);
}

static void write_figure(double value, int decimals, const char *unit,
			 FILE *out)
{
	if (value)
		fprintf(out, "<td>%.*f%s</td>", decimals, value, unit);
	else
		fputs("<td></td>", out);
}

static void write_links(const struct trial *trial, FILE *out)
{
	table_begin("Links",
		    (const char *[]){ "Between", "Kind", "Broadcasts heard",
				      "Rate", "Signal", NULL },
		    trial->link_count, out);
	for (size_t i = 0; i < trial->link_count && i < MAX_TABLE_ROWS; i++) {
		const struct trial_link *link = &trial->links[i];
		struct reading mean = link_mean(link);

		fprintf(out, "<tr><td>%s – %s</td><td>%s</td>",
			trial->nodes[link->ends[0]].name,
			trial->nodes[link->ends[1]].name,
			link->is_radio ? "radio" : "wire");
		write_figure(100 * mean.quality_in, 0, "%", out);
		write_figure(mean.rate_mbps, 1, " Mbit/s", out);
		write_figure(mean.signal_dbm, 0, " dBm", out);
		fputs("</tr>\n", out);
	}
	table_end(trial->link_count, out);
}

static void write_nodes(const struct trial *trial, FILE *out)
{
	table_begin("Nodes",
		    (const char *[]){ "Name", "Address", "Protocol",
				      "Runs of the daemon", "Its clock's lead",
				      NULL },
		    trial->node_count, out);
	for (unsigned int i = 0; i < trial->node_count; i++) {
		const struct trial_node *node = &trial->nodes[i];

		fprintf(out, "<tr><td>%s</td>", node->name);
		markup_element("td", node->address ?: "", out);
		markup_element("td", node->protocol ?: "no record", out);
		write_figure((double)node->daemon_run_count, 0, "", out);
		if (node->is_aligned)
			fprintf(out, "<td>%+.1f s</td></tr>\n",
				node->clock_error_s);
		else
			fputs("<td>not known</td></tr>\n", out);
	}
	table_end(trial->node_count, out);
}

void trial_page_write(const struct trial *trial, const char *title, FILE *out)
{
	const json_t *note;
	size_t i;

	page_head(title, out);
	fprintf(out,
		"\n<p>The records cover %zu s from %s UTC. "
		"An outage is a span of two seconds or more in which a flow's packets did not arrive.</p>\n",
		trial->ticks, trial_date(trial, 0).text);
	json_array_foreach(trial->notes, i, note) {
		fputs("<p class=\"warning\">Note: ", out);
		markup_text(json_string_value(note), out);
		fputs(".</p>\n", out);
	}
	write_outages(trial, out);
	markup_element("h2", "Timeline", out);
	trial_timeline_write(trial, out);
	markup_element("h2", "Map", out);
	trial_map_write(trial, out);
	write_faults(trial, out);
	write_links(trial, out);
	write_nodes(trial, out);
	fputs("</html>\n", out);
}
