// SPDX-License-Identifier: GPL-2.0-only
/* Builds a gnuplot script, and runs it to get SVG. */
#include "report/plot.h"

#include <stdarg.h>

#include "guest/process.h"
#include "report/markup.h"
#include "results/export.h"
#include "util/array.h"
#include "util/memory.h"

/* A stand-in is this mark, the text's number, and filler. */
#define MARK '~'
#define FILLER 'n'

const char *plot_colour(size_t index)
{
	static const char *const colours[] = {
		"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
		"#d55e00", "#7f7f7f", "#6a51a3", "#a6a028", "#222222",
	};

	return colours[index % ARRAY_COUNT(colours)];
}

int plot_begin(struct plot *plot, struct error *error)
{
	plot->script = tmpfile();
	if (!plot->script)
		return error_set(error, "cannot make a temporary file: %m");
	plot->texts = json_array();
	plot_printf(plot,
		    "set encoding utf8\n"
		    "set border 3 lc '#999999'\n"
		    "set tics nomirror out scale 0.5 textcolor '#333333'\n"
		    "set style line 100 lc '#e8e8e8'\n"
		    "set title font ',15'\n"
		    "set datafile missing 'nan'\n");
	return 0;
}

void plot_set_height(struct plot *plot, int height)
{
	plot_printf(
		plot,
		"set terminal svg size %d,%d font 'Helvetica,Arial,sans-serif,13' noenhanced background 'white'\n",
		PLOT_WIDTH, height);
}

void plot_printf(struct plot *plot, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vfprintf(plot->script, format, args);
	va_end(args);
}

static json_t *shorten(json_t *text)
{
	const char *start = json_string_value(text) ?: "", *end = start;
	json_t *cut;

	if (text && export_width(start) <= PLOT_MAX_TEXT)
		return text;
	for (int width = 0; *end && width < PLOT_MAX_TEXT;)
		width += (*++end & 0xc0) != 0x80;
	cut = json_sprintf("%.*s…", (int)(end - start), start);
	json_decref(text);
	return cut;
}

void plot_text(struct plot *plot, const char *format, ...)
{
	va_list args;
	json_t *text;
	int width;

	va_start(args, format);
	text = shorten(json_vsprintf(format, args));
	va_end(args);
	width = fprintf(plot->script, "'%c%zu", MARK,
			json_array_size(plot->texts)) -
		1;
	for (int wanted = export_width(json_string_value(text) ?: "");
	     width < wanted; width++)
		fputc(FILLER, plot->script);
	fputc('\'', plot->script);
	json_array_append_new(plot->texts, text);
}

void plot_set_text(struct plot *plot, const char *what, const char *text)
{
	plot_printf(plot, "set %s ", what);
	plot_text(plot, "%s", text);
	plot_printf(plot, "\n");
}

static char *restore_texts(const struct plot *plot, FILE *drawn)
{
	char *svg = NULL;
	size_t size;
	FILE *out = memory_require(open_memstream(&svg, &size));
	int c;

	rewind(drawn);
	while ((c = fgetc(drawn)) != EOF) {
		size_t index = 0;

		if (c != MARK) {
			fputc(c, out);
			continue;
		}
		while ((c = fgetc(drawn)) >= '0' && c <= '9')
			index = index * 10 + c - '0';
		while (c == FILLER)
			c = fgetc(drawn);
		ungetc(c, drawn);
		markup_text(
			json_string_value(json_array_get(plot->texts, index)) ?:
				"",
			out);
	}
	fclose(out);
	return svg;
}

static char *draw(const struct plot *plot, FILE *drawn, struct error *error)
{
	static char *const argv[] = { "gnuplot", "--default-settings",
				      "/dev/stdin", NULL };
	struct process gnuplot = {
		.argv = argv,
		.input = fileno(plot->script),
		.output = fileno(drawn),
	};
	char *svg;

	rewind(plot->script);
	if (process_run(&gnuplot, error)) {
		error_prefix(error, "plots need the package gnuplot-nox: ");
		return NULL;
	}
	svg = gnuplot.status ? NULL : restore_texts(plot, drawn);
	if (!svg)
		error_set(error, "gnuplot failed, with status %d",
			  gnuplot.status);
	return svg;
}

char *plot_finish(struct plot *plot, struct error *error)
{
	FILE *drawn = tmpfile();
	char *svg = NULL;

	if (drawn) {
		svg = draw(plot, drawn, error);
		fclose(drawn);
	} else {
		error_set(error, "cannot make a temporary file: %m");
	}
	fclose(plot->script);
	json_decref(plot->texts);
	return svg;
}
