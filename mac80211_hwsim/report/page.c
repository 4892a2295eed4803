// SPDX-License-Identifier: GPL-2.0-only
/* Writes the HTML of a report. */
#include "report/page.h"

#include <string.h>

#include "report/markup.h"
#include "util/array.h"

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<style>\n"
	"body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: white;\n"
	"  max-width: 1200px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }\n"
	"h2 { margin-top: 2em; border-bottom: 1px solid #ddd }\n"
	"figure { margin: 1.5em 0; text-align: center }\n"
	"img { max-width: 100% }\n"
	"figcaption { font-size: 12px; color: #666 }\n"
	".table { overflow-x: auto }\n"
	"table { border-collapse: collapse; font-size: 12px; width: 100% }\n"
	"th, td { padding: .3em .35em; border-bottom: 1px solid #e4e4e4; text-align: left }\n"
	"thead th { vertical-align: bottom; line-height: 1.2; border-color: #999 }\n"
	".figures td, .figures thead th + th { text-align: right }\n"
	".figures td { font-variant-numeric: tabular-nums; line-height: 1.2 }\n"
	".figures tbody th { min-width: 9em }\n"
	"small { display: block; color: #666; font-weight: normal }\n"
	".warning { background: #fff3cd; padding: .5em 1em }\n"
	"</style>\n";

void page_head(const char *title, FILE *out)
{
	fputs(head, out);
	markup_element("title", title, out);
	markup_element("h1", title, out);
}

void page_begin(const struct summary *summary, const char *title, FILE *out)
{
	page_head(title, out);
	fprintf(out,
		"\n<p>Real routing code on the kernel's network stack, over simulated links. "
		"Figures are means over seeds, and ± is half the 95%% confidence interval. "
		"“Possible” is the share of packets sent while some path joined the two ends.</p>\n");
	if (summary->missing_count)
		fprintf(out,
			"<p class=\"warning\">Planned runs with no result: %zu. Repeat the sweep's command to run them.</p>\n",
			summary->missing_count);
}

void page_figure(const char *svg, const char *file, const char *description,
		 FILE *out)
{
	fputs("<figure><img alt=\"", out);
	markup_text(description, out);
	fputs("\" src=\"data:image/svg+xml,", out);
	markup_url(svg, out);
	fputs("\">", out);
	markup_element("figcaption", file, out);
	fputs("</figure>\n", out);
}

static void print_figure(const struct group *group, size_t measure, FILE *out)
{
	char text[MEASURE_TEXT_MAX];
	int mean_length;

	measure_format(&measures[measure], &group->statistics[measure], text);
	mean_length = strcspn(text, " ");
	fprintf(out, "<td>%.*s<small>%s</small></td>", mean_length, text,
		text + mean_length);
}

void page_table(const struct summary *summary, const char *scenario, FILE *out)
{
	bool shown[MEASURE_COUNT];

	fputs("<div class=\"table\"><table class=\"figures\"><thead><tr><th>Protocol</th>",
	      out);
	if (summary->varied)
		markup_element("th", summary->varied, out);
	fputs("<th>Runs</th>", out);
	for (size_t m = 0; m < MEASURE_COUNT; m++) {
		shown[m] = summary_has(summary, scenario, m);
		if (shown[m])
			fprintf(out, "<th>%s<small>%s</small></th>",
				measures[m].title, measures[m].unit);
	}
	fputs("</tr></thead>\n", out);
	for (size_t i = 0; i < summary->groups.count; i++) {
		const struct group *group = summary_group(summary, i);

		if (group->scenario != scenario)
			continue;
		fputs("<tr>", out);
		markup_element("th", group->label, out);
		if (summary->varied)
			markup_element("td", group->value, out);
		fprintf(out, "<td>%zu</td>", json_array_size(group->runs));
		for (size_t m = 0; m < MEASURE_COUNT; m++)
			if (shown[m])
				print_figure(group, m, out);
		fputs("</tr>\n", out);
	}
	fputs("</table></div>\n", out);
}

static void add_distinct(json_t *set, const json_t *value)
{
	char number[32];

	snprintf(number, sizeof(number), "%lld", json_integer_value(value));
	if (json_is_integer(value) || json_string_length(value))
		json_object_set_new(set, json_string_value(value) ?: number,
				    json_null());
}

/* A cell with each value that one protocol's runs have at the path. */
static void print_distinct(const struct summary *summary, const char *label,
			   const char *path, FILE *out)
{
	const char *separator = "", *key;
	json_t *set = json_object();
	json_t *run, *item;
	size_t r, i;

	for (size_t g = 0; g < summary->groups.count; g++) {
		if (summary_group(summary, g)->label != label)
			continue;
		json_array_foreach(summary_group(summary, g)->runs, r, run) {
			add_distinct(set, measure_find(run, path));
			json_array_foreach(measure_find(run, path), i, item)
				add_distinct(set, item);
		}
	}
	fputs("<td>", out);
	json_object_foreach(set, key, item) {
		fputs(separator, out);
		markup_text(key, out);
		separator = ", ";
	}
	fputs("</td>", out);
	json_decref(set);
}

void page_end(const struct summary *summary, FILE *out)
{
	static const struct {
		const char *title, *path;
	} facts[] = {
		{ "Ran", "protocol.label" },
		{ "Version", "versions.daemon" },
		{ "Overrides", "scenario.overrides" },
		{ "Seeds", "seed" },
		{ "Place", "place" },
		{ "Kernel", "versions.kernel" },
		{ "Lab", "versions.lab" },
	};
	const size_t count = ARRAY_COUNT(facts);

	fputs("<h2>What was run</h2>\n<div class=\"table\"><table><thead><tr><th>Protocol</th>",
	      out);
	for (size_t f = 0; f < count; f++)
		markup_element("th", facts[f].title, out);
	fputs("</tr></thead>\n", out);
	for (unsigned int i = 0; i < summary->labels.count; i++) {
		fputs("<tr>", out);
		markup_element("th", summary->labels.name[i], out);
		for (size_t f = 0; f < count; f++)
			print_distinct(summary, summary->labels.name[i],
				       facts[f].path, out);
		fputs("</tr>\n", out);
	}
	fputs("</table></div>\n</html>\n", out);
}
