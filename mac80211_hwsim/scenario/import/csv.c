// SPDX-License-Identifier: GPL-2.0-only
/* Reads tracks from a table, whose header says which column is which. */
#include <ctype.h>
#include <string.h>

#include "scenario/import/fixes.h"
#include "util/path.h"
#include "util/text.h"

#define MAX_COLUMNS 256
#define MAX_HEADER_BYTES 4096
/* Titles and comments may come before the header. */
#define MAX_TITLE_LINES 20

enum column {
	COLUMN_NODE,
	COLUMN_DATE,
	COLUMN_TIME,
	COLUMN_LATITUDE,
	COLUMN_LONGITUDE,
	COLUMN_X,
	COLUMN_Y,
	COLUMN_Z,
	COLUMNS,
};

/* Of several names for one column, a header may have more than one. The first wins. */
static const char *const names[COLUMNS][10] = {
	[COLUMN_NODE] = { "node", "nodeid", "nodename", "device", "track",
			  "name", "id" },
	[COLUMN_DATE] = { "date" },
	[COLUMN_TIME] = { "time", "times", "timestamp", "datetime", "timeutc",
			  "utc", "seconds", "t" },
	[COLUMN_LATITUDE] = { "latitude", "lat", "latitudedeg", "latdeg" },
	[COLUMN_LONGITUDE] = { "longitude", "lon", "lng", "long",
			       "longitudedeg", "londeg" },
	[COLUMN_X] = { "x", "xm" },
	[COLUMN_Y] = { "y", "ym" },
	[COLUMN_Z] = { "z", "zm" },
};

struct header {
	char separator;
	size_t width;
	/* Each column's place, or -1. */
	int places[COLUMNS];
};

/* Cuts a line into fields, and removes their quotes as RFC 4180 has them. */
static size_t split(char *line, char separator, char *fields[MAX_COLUMNS])
{
	bool is_quoted = false;
	char *to = line;
	size_t count = 1;

	fields[0] = line;
	for (const char *at = line; *at; at++) {
		if (*at == '"' && !(is_quoted && at[1] == '"')) {
			is_quoted = !is_quoted;
		} else if (*at == separator && !is_quoted &&
			   count < MAX_COLUMNS) {
			*to++ = '\0';
			fields[count++] = to;
		} else {
			at += *at == '"';
			*to++ = *at;
		}
	}
	*to = '\0';
	for (size_t i = 0; i < count; i++)
		fields[i] = text_trim(fields[i]);
	return count;
}

/* "Time (s)" and "time_s" are both "times". */
static bool is_called(const char *field, const char *name)
{
	for (; *field; field++)
		if (isalnum((unsigned char)*field) &&
		    tolower((unsigned char)*field) != *name++)
			return false;
	return !*name;
}

static int find_column(char *const *fields, size_t count, enum column column)
{
	for (const char *const *name = names[column]; *name; name++)
		for (size_t i = 0; i < count; i++)
			if (is_called(fields[i], *name))
				return (int)i;
	return -1;
}

static bool has_degrees(const struct header *header)
{
	return header->places[COLUMN_LATITUDE] >= 0 &&
	       header->places[COLUMN_LONGITUDE] >= 0;
}

static bool header_parse(struct header *header, const char *line)
{
	char copy[MAX_HEADER_BYTES], *fields[MAX_COLUMNS];
	const int *places = header->places;

	for (const char *separator = ",;\t|"; *separator; separator++) {
		snprintf(copy, sizeof(copy), "%.*s", (int)strcspn(line, "\n"),
			 line);
		header->separator = *separator;
		header->width = split(copy, *separator, fields);
		for (int i = 0; i < COLUMNS; i++)
			header->places[i] = find_column(fields, header->width,
							i);
		if (places[COLUMN_TIME] >= 0 &&
		    (has_degrees(header) ||
		     (places[COLUMN_X] >= 0 && places[COLUMN_Y] >= 0)))
			return true;
	}
	return false;
}

/* Returns the header's line, counted from 1, or else 0. */
static unsigned int header_find(struct header *header, const char *text)
{
	for (unsigned int line = 1; *text && line <= MAX_TITLE_LINES; line++) {
		if (header_parse(header, text))
			return line;
		text = strchrnul(text, '\n');
		text += !!*text;
	}
	return 0;
}

bool csv_recognises(const char *text)
{
	struct header header;

	return header_find(&header, text);
}

static int read_number(char *const *values, enum column column, double *number,
		       struct error *error)
{
	return fixes_parse_number(names[column][0], values[column], number,
				  error);
}

static int read_values(struct fixes *fixes, const struct header *header,
		       char *const *values)
{
	enum column first = has_degrees(header) ? COLUMN_LATITUDE : COLUMN_X;
	struct error *error = fixes->import->error;
	struct path time = path_format("%s", values[COLUMN_TIME]);
	struct scenario_position at = { 0 };

	if (!*values[COLUMN_TIME] || (!*values[first] && !*values[first + 1])) {
		fixes->skipped++;
		return 0;
	}
	if (header->places[COLUMN_NODE] >= 0 && !*values[COLUMN_NODE])
		return error_set(error,
				 "this row names no node; fill in every row");
	if (*values[COLUMN_DATE] && strcspn(time.text, ":") <= 2 &&
	    strchr(time.text, ':'))
		time = path_format("%s %s", values[COLUMN_DATE],
				   values[COLUMN_TIME]);
	if (read_number(values, first, &at.x_m, error) ||
	    read_number(values, first + 1, &at.y_m, error))
		return -1;
	if (has_degrees(header))
		return fixes_add_degrees(fixes, values[COLUMN_NODE], time.text,
					 at.x_m, at.y_m);
	if (*values[COLUMN_Z] && read_number(values, COLUMN_Z, &at.z_m, error))
		return -1;
	return fixes_add_metres(fixes, values[COLUMN_NODE], time.text, at);
}

static bool has_open_quote(const char *line)
{
	bool is_open = false;

	for (; *line; line++)
		is_open ^= *line == '"';
	return is_open;
}

static int read_row(struct fixes *fixes, const struct header *header,
		    char *line)
{
	char *fields[MAX_COLUMNS], *values[COLUMNS], none[] = "";
	size_t count, used;

	if (has_open_quote(line))
		return error_set(
			fixes->import->error,
			"a quote is not closed; remove any line break from inside a field");
	count = used = split(line, header->separator, fields);
	while (used && !*fields[used - 1])
		used--;
	if (!used || *fields[0] == '#')
		return 0;
	if (used > header->width)
		return error_set(
			fixes->import->error,
			"this row has %zu fields, but the header has %zu; write decimals with a point",
			used, header->width);
	for (int i = 0; i < COLUMNS; i++) {
		int place = header->places[i];
		char *comma;

		values[i] = place >= 0 && (size_t)place < count ?
				    fields[place] :
				    none;
		/* Where commas do not part the fields, they are decimal marks. */
		comma = strchr(values[i], ',');
		if (comma && i != COLUMN_NODE && header->separator != ',')
			*comma = '.';
	}
	/* Files that were joined repeat their header. */
	if (find_column(&values[COLUMN_TIME], 1, COLUMN_TIME) >= 0)
		return 0;
	return read_values(fixes, header, values);
}

int csv_read(struct fixes *fixes)
{
	struct import *import = fixes->import;
	struct origin origin = { import->name, 0 };
	struct header header;
	unsigned int header_line = header_find(&header, import->text);
	char *text = import->text, *line;

	if (!header_line)
		return error_set(
			import->error,
			"%s is neither GPX nor a table with a header such as \"node,time,latitude,longitude\"",
			import->name);
	import->scenario->format = "csv";
	while ((line = strsep(&text, "\n")))
		if (++origin.line > header_line &&
		    read_row(fixes, &header, line))
			return origin_prefix(origin, import->error);
	return 0;
}
