// SPDX-License-Identifier: GPL-2.0-only
/* Reads daemon files, and a protocol's options. */
#include "run/routing/routing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/textfile.h"
#include "net/program.h"
#include "scenario/load/document.h"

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

/* Not inih: it would cut a line of shell at its first " ;". */
static int parse_line(const char *values[DAEMON_KEYS], char *line,
		      struct error *error)
{
	const char *name = origin_trim(strsep(&line, "="));
	const char *value;
	int key;

	if (!line)
		return error_set(error, "expected \"key = value\"");
	key = keys_find_name(daemon_keys, name, error);
	if (key < 0)
		return error_prefix(error, "no key ");
	if (values[key])
		return error_set(error, "%s is given twice; keep one", name);
	/* A line of shell keeps its own quotes and comment signs. */
	if (key == DAEMON_COMMAND || key == DAEMON_VERSION_COMMAND)
		value = origin_trim(line);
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

int routing_read_settings(struct routing *routing, const char *words,
			  struct error *error)
{
	struct kernel_settings *settings = routing->batman.table ?
						   &routing->batman :
						   &routing->cell.mesh;

	if (settings->table && kernel_settings_parse(settings, words, error))
		return error_prefix(error, "%s: ", routing->name);
	return 0;
}

int routing_set_options(struct routing *routing, const char *options,
			struct error *error)
{
	routing->options = options;
	if (routing->batman.table || routing->cell.mesh.table)
		return routing_read_settings(routing, options, error);
	if (!routing->command || !strstr(routing->command, "OPTIONS"))
		return error_set(
			error,
			"%s has no command that takes $OPTIONS; leave out --option",
			routing->name);
	return 0;
}

void routing_free(struct routing *routing)
{
	free(routing->text);
}

void routing_version(const struct routing *routing, char *version, size_t size)
{
	version[0] = '\0';
	if (!routing->version_command)
		return;
	program_output(routing->version_command, version, size);
	version[strcspn(version, "\n")] = '\0';
}
