// SPDX-License-Identifier: GPL-2.0-only
/* Tells a file's format from its text, and calls its reader. */
#include "scenario/import/import.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "scenario/import/readers.h"

typedef int reader_t(struct import *import);

/* Those of every format that is read. */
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
		"%s; expected a scenario, which starts with [scenario], or a meshnet-lab, NetJSON, wmediumd, ns-2 or BonnMotion file",
		*start ? "unknown format" : "the file is empty");
}

/* NULL for a scenario file. */
static reader_t *find_reader(const char *text)
{
	text = skip_comments(text);
	if (*text == '{')
		return node_link_read;
	if (*text == '[')
		return strchr("{[\"]", *skip_comments(text + 1)) ?
			       node_link_read :
			       NULL;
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
	char *text = import_read(scenario, path, error);
	int status;

	if (!text)
		return -1;
	status = import_text(scenario, path, text, false, error);
	free(text);
	return status;
}
