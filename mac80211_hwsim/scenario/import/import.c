// SPDX-License-Identifier: GPL-2.0-only
/* Tells a file's format from its text, and calls its reader. */
#include "scenario/import/import.h"

#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "scenario/import/fixes.h"

typedef int reader_t(struct import *import);

/* Skips white space, and comments in the style of any format that is read. */
static const char *skip_comments(const char *text)
{
	for (;;) {
		const char *end;

		text += strspn(text, " \t\n");
		if (*text == '#' || *text == ';' || !strncmp(text, "//", 2))
			text = strchrnul(text, '\n');
		else if (!strncmp(text, "/*", 2) &&
			 (end = strstr(text + 2, "*/")))
			text = end + 2;
		else
			return text;
	}
}

static int refuse_unknown(struct import *import)
{
	struct origin origin = { import->name, 1 };
	const char *start = skip_comments(import->text);

	for (const char *at = import->text; *start && at < start; at++)
		origin.line += *at == '\n';
	return origin_fail(
		origin, import->error,
		"%s; expected a scenario, which starts with [scenario], or a meshnet-lab, NetJSON, wmediumd, ns-2, BonnMotion or GPX file, or CSV with a header such as \"node,time,lat,lon\"",
		*start ? "unknown format" : "the file is empty");
}

static int fixes_read(struct fixes *fixes)
{
	return *skip_comments(fixes->import->text) == '<' ? gpx_read(fixes) :
							    csv_read(fixes);
}

static int tracks_read(struct import *import)
{
	struct fixes fixes = { .import = import };
	int status = fixes_read(&fixes) ?: fixes_finish(&fixes);

	free(fixes.list);
	return status;
}

static int tracks_read_matching(struct scenario *scenario, const char *pattern,
				struct error *error)
{
	struct import import = { .scenario = scenario, .error = error };
	struct fixes fixes = { .import = &import, .has_many_files = true };
	int status = 0;
	glob_t found;

	if (glob(pattern, 0, NULL, &found))
		return error_set(error, "no file matches %s", pattern);
	for (size_t i = 0; !status && i < found.gl_pathc; i++) {
		size_t before = fixes.count;

		import.name = found.gl_pathv[i];
		import.text = import_read(scenario, import.name, error);
		status = import.text ? fixes_read(&fixes) : -1;
		if (!status && fixes.count == before)
			scenario_note(scenario, "%s has no timed track point",
				      import.name);
		free(import.text);
	}
	import.name = pattern;
	status = status ?: fixes_finish(&fixes);
	globfree(&found);
	free(fixes.list);
	return status;
}

/* Returns NULL for one of the lab's own scenario files. */
static reader_t *find_reader(const char *text)
{
	const char *whole = text;

	text = skip_comments(text);
	if (*text == '{')
		return node_link_read;
	if (*text == '[')
		return strchr("{[\"]", *skip_comments(text + 1)) ?
			       node_link_read :
			       NULL;
	if (*text == '<' || csv_recognises(whole))
		return tracks_read;
	if (isdigit((unsigned char)*text))
		return bonnmotion_read_movements;
	if (strcasestr(text, "[scenario]"))
		return NULL;
	if (strcasestr(text, "ifaces"))
		return wmediumd_read;
	if (*text == '$' || strcasestr(text, "$node"))
		return ns2_read;
	if (!strncasecmp(text, "model", 5) || strcasestr(text, "\nnn="))
		return bonnmotion_read_params;
	return refuse_unknown;
}

bool import_recognises(const char *text)
{
	return find_reader(text);
}

int import_text(struct scenario *scenario, const char *name, char *text,
		bool confined, struct error *error)
{
	struct import import = { scenario, name, text, confined, error };
	reader_t *reader = find_reader(text);

	if (!reader)
		return error_set(
			error,
			"%s is a scenario, not a map or a trace; give it in place of the scenario",
			name);
	return reader(&import);
}

int import_file(struct scenario *scenario, const char *path,
		struct error *error)
{
	char *text;
	int status;

	if (strpbrk(path, "*?") && access(path, F_OK))
		return tracks_read_matching(scenario, path, error);
	text = import_read(scenario, path, error);
	if (!text)
		return -1;
	status = import_text(scenario, path, text, false, error);
	free(text);
	return status;
}
