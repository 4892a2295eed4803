// SPDX-License-Identifier: GPL-2.0-only
/* Reads the file that describes a user's own routing daemon. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/textfile.h"
#include "run/routing/routing.h"
#include "scenario/load/document.h"
#include "util/path.h"
#include "util/text.h"

#define DAEMON_FILE_VERSION "1"
#define DAEMON_FILE_MAX_BYTES (64 * 1024)

enum daemon_key {
	DAEMON_VERSION,
	DAEMON_NAME,
	DAEMON_COMMAND,
	DAEMON_VERSION_COMMAND,
	DAEMON_PREFIX_LENGTH,
	DAEMON_KEYS,
};

static const char *const daemon_keys[DAEMON_KEYS + 1] = {
	"version", "name", "command", "version-command", "prefix-length",
};

/*
 * A line of shell keeps its comment signs and inner quotes. Quotes around several
 * words are removed, unless those words are the path of a program.
 */
static char *shell_value(char *text)
{
	if (!strpbrk(text, " \t") ||
	    !access(path_format("%.*s", (int)strlen(text) - 2, text + 1).text,
		    X_OK))
		return text;
	return document_unquote(text);
}

/* Not inih: it would cut a line of shell at its first " ;". */
static int parse_line(const char *values[DAEMON_KEYS], char *line,
		      struct error *error)
{
	const char *name = text_trim(strsep(&line, "="));
	const char *value;
	int key;

	if (!line)
		return error_set(error, "expected \"key = value\"");
	key = keys_find_name(daemon_keys, name, error);
	if (key < 0)
		return error_prefix(error, "no key ");
	if (values[key])
		return error_set(error, "%s is given twice; keep one", name);
	if (key == DAEMON_COMMAND || key == DAEMON_VERSION_COMMAND)
		value = shell_value(text_trim(line));
	else
		value = document_plain_value(line);
	if (!*value)
		return error_set(error, "%s has no value; write \"%s = VALUE\"",
				 name, name);
	values[key] = value;
	if (key == DAEMON_VERSION && strcmp(value, DAEMON_FILE_VERSION) != 0)
		return error_set(error,
				 "this lab reads version %s, not version %s",
				 DAEMON_FILE_VERSION, value);
	if (key == DAEMON_PREFIX_LENGTH && strcmp(value, "16") != 0 &&
	    strcmp(value, "32") != 0)
		return error_set(error, "prefix-length must be 16 or 32");
	return 0;
}

int routing_read(struct routing *routing, const char *path, struct error *error)
{
	char *text = textfile_read(path, DAEMON_FILE_MAX_BYTES, error), *line;
	const char *values[DAEMON_KEYS] = { NULL };
	struct origin origin = { path, 0 };

	*routing = (struct routing){ .kind = ROUTING_DAEMON,
				     .preset = "",
				     .options = "",
				     .text = text };
	if (!text)
		return -1;
	while ((line = origin_next_line(&origin, &text)))
		if (*line && *line != '#' && *line != ';' &&
		    parse_line(values, line, error))
			return origin_prefix(origin, error);
	routing->name = routing->protocol = values[DAEMON_NAME];
	routing->command = values[DAEMON_COMMAND];
	routing->version_command = values[DAEMON_VERSION_COMMAND];
	routing->prefix_length = strtoul(values[DAEMON_PREFIX_LENGTH] ?: "32",
					 NULL, 10);
	if (!values[DAEMON_VERSION] || !routing->name || !routing->command)
		return error_set(
			error,
			"%s: a daemon file needs \"version = 1\", a name and a command",
			path);
	return 0;
}
