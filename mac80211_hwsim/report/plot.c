// SPDX-License-Identifier: GPL-2.0-only
/* Builds a gnuplot script, and runs it to get SVG. */
#include "report/plot.h"

#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>

#include "lib/os/spawn.h"
#include "report/markup.h"
#include "util/array.h"
#include "util/memory.h"
#include "util/output.h"
#include "util/process.h"
#include "util/text.h"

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

const char *plot_dashes(size_t index)
{
	static const char *const dashes[] = {
		"solid", "(4,2)", "(1,1.5)",	   "(5,2,1,2)",
		"(9,3)", "(1,4)", "(5,2,1,2,1,2)",
	};

	return dashes[index % ARRAY_COUNT(dashes)];
}

void plot_begin(struct plot *plot, int height)
{
	plot->script =
		memory_require(fdopen(memfd_create("plot", MFD_CLOEXEC), "w+"));
	plot->texts = json_array();
	plot_printf(
		plot,
		"set encoding utf8\n"
		"set border 3 lc '#999999'\n"
		"set tics nomirror out scale 0.5 textcolor '#333333'\n"
		"set style line 100 lc '#e8e8e8'\n"
		"set title font ',15'\n"
		"set datafile missing 'nan'\n"
		"set terminal svg size %d,%d font 'Helvetica,Arial,sans-serif,13' noenhanced background 'white'\n",
		plot->is_column ? PLOT_COLUMN_WIDTH : PLOT_WIDTH, height);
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

	if (text && text_width(start) <= PLOT_MAX_TEXT)
		return text;
	for (int width = 0; *end && width < PLOT_MAX_TEXT;)
		width += (*++end & 0xc0) != 0x80;
	cut = json_sprintf("%.*s…", (int)(end - start), start);
	json_decref(text);
	return cut;
}

const char *plot_quote(struct plot *plot, const char *format, ...)
{
	va_list args;
	json_t *text;
	int width;

	va_start(args, format);
	text = shorten(json_vsprintf(format, args));
	va_end(args);
	width = sprintf(plot->quoted, "'%c%zu", MARK,
			json_array_size(plot->texts));
	while (width <= text_width(json_string_value(text) ?: ""))
		plot->quoted[width++] = FILLER;
	memcpy(plot->quoted + width, "'", sizeof("'"));
	json_array_append_new(plot->texts, text);
	return plot->quoted;
}

static char *restore_texts(const struct plot *plot, char *drawn)
{
	char *svg = NULL, *mark;
	size_t size;
	FILE *out = memory_require(open_memstream(&svg, &size));

	while ((mark = strchr(drawn, MARK))) {
		const json_t *text;

		fwrite(drawn, 1, mark - drawn, out);
		text = json_array_get(plot->texts,
				      strtoul(mark + 1, &drawn, 10));
		markup_text(json_string_value(text) ?: "", out);
		while (*drawn == FILLER)
			drawn++;
	}
	fputs(drawn, out);
	fclose(out);
	return svg;
}

static char *draw(const struct plot *plot, struct error *error)
{
	static char *const argv[] = { "gnuplot", "--default-settings",
				      "/dev/stdin", NULL };
	struct spawn gnuplot = {
		.argv = argv,
		.input = fileno(plot->script),
		.output = spawn_capture_open(error),
	};
	char *drawn, *svg = NULL;
	int failed;

	if (gnuplot.output < 0)
		return NULL;
	fseek(plot->script, 0, SEEK_SET);
	failed = process_run(&gnuplot, error);
	drawn = memory_require(spawn_capture_close(gnuplot.output));
	if (failed)
		error_prefix(error, "plots need the package gnuplot-nox: ");
	else if (gnuplot.status)
		error_set(error, "gnuplot failed, with status %d",
			  gnuplot.status);
	else
		svg = restore_texts(plot, drawn);
	free(drawn);
	return svg;
}

void plot_abandon(struct plot *plot)
{
	if (plot->script)
		fclose(plot->script);
	json_decref(plot->texts);
	plot->script = NULL;
	plot->texts = NULL;
}

char *plot_finish(struct plot *plot, struct error *error)
{
	char *svg = draw(plot, error);

	plot_abandon(plot);
	return svg;
}

/* gnuplot could write PDF, but only SVG can be given the users' text afterwards. */
static int write_pdf(const char *svg, bool is_column, FILE *out,
		     struct error *error)
{
	FILE *in =
		memory_require(fdopen(memfd_create("svg", MFD_CLOEXEC), "w+"));
	struct spawn converter = {
		.argv = (char *[]){ "rsvg-convert", "--format=pdf",
				    is_column ? "--width=3.4in" : "--width=7in",
				    "--keep-aspect-ratio", NULL },
		.input = fileno(in),
		.output = fileno(out),
	};
	int failed;

	fputs(svg, in);
	fseek(in, 0, SEEK_SET);
	failed = process_run(&converter, error);
	fclose(in);
	if (failed)
		return error_prefix(error,
				    "PDF needs the package librsvg2-bin: ");
	if (converter.status)
		return error_set(error, "rsvg-convert failed, with status %d",
				 converter.status);
	return 0;
}

int plot_save(struct plot *plot, const char *path, struct error *error)
{
	const char *suffix = strrchr(path, '.') ?: "";
	struct output output = { .path = path };
	char *svg = plot_finish(plot, error);
	int status = svg ? output_open(&output, error) : -1;

	if (!status && !strcasecmp(suffix, ".pdf"))
		status = write_pdf(svg, plot->is_column, output.file, error);
	else if (!status)
		fputs(svg, output.file);
	status = status ?: output_commit(&output, error);
	output_abandon(&output);
	free(svg);
	return status;
}
