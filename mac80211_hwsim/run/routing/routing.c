// SPDX-License-Identifier: GPL-2.0-only
/* Lists the built-in protocols, and reads daemon files. */
#include "run/routing/routing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/textfile.h"
#include "net/program.h"
#include "scenario/load/document.h"
#include "util/array.h"
#include "util/text.h"

#define DAEMON_FILE_VERSION "1"
#define DAEMON_FILE_MAX_BYTES (64 * 1024)
#define HOST_PREFIX_LENGTH 32

/*
 * babeld recognises a radio by the old wireless extensions, which a kernel may
 * lack; taking it for a wire, it would apply split horizon and never relay.
 */
#define BABELD(flags)                                                      \
	"set -f; exec babeld -c /dev/null -I '' -S \"$STATE/babel-state\"" \
	" ${RADIO:+-C \"interface $RADIO type wireless\"} " flags          \
	" $OPTIONS $INTERFACES"
#define BATMAN_VERSION "echo batman-adv $(cat /sys/module/batman_adv/version)"

static const struct routing built_in[] = {
	{
		.name = "none",
		.kind = ROUTING_NONE,
		.prefix_length = NODE_PREFIX_LENGTH,
	},
	{
		.name = "babeld",
		.kind = ROUTING_DAEMON,
		.command = BABELD(""),
		.version_command = "babeld -V",
		.prefix_length = HOST_PREFIX_LENGTH,
	},
	{
		.name = "babeld-fast",
		.kind = ROUTING_DAEMON,
		.command = BABELD("-h 1 -H 1"),
		.version_command = "babeld -V",
		.prefix_length = HOST_PREFIX_LENGTH,
	},
	{
		.name = "batman-adv",
		.kind = ROUTING_BATMAN,
		.version_command = BATMAN_VERSION,
		.prefix_length = NODE_PREFIX_LENGTH,
	},
	{
		.name = "batman-adv-fast",
		.kind = ROUTING_BATMAN,
		.version_command = BATMAN_VERSION,
		.prefix_length = NODE_PREFIX_LENGTH,
		.batman_interval_ms = 250,
	},
	{
		.name = "802.11s",
		.kind = ROUTING_80211S,
		.prefix_length = NODE_PREFIX_LENGTH,
	},
};

static int find_in_marasd(const char *name, struct error *error)
{
	char listing[1024], known[sizeof(error->text)] = "";
	char *rest = listing, *line;
	unsigned int count = 0;

	if (program_output("marasd --list-protocols", listing, sizeof(listing)))
		return error_set(
			error,
			"\"%s\" is no rival, and marasd cannot be run; build it with \"make userspace\"",
			name);
	for (; (line = strsep(&rest, "\n")) && *line; count++) {
		if (!strcmp(line, name))
			return 0;
		text_append(known, sizeof(known), " %s", line);
	}
	for (size_t i = 0; i < ARRAY_COUNT(built_in); i++)
		text_append(known, sizeof(known), " %s", built_in[i].name);
	return error_set(error, "no protocol \"%s\"; %schoose from:%s", name,
			 count > 1 ? "" :
				     "add marasd's " RESEARCH_FILE
				     " with \"make install-research\", or ",
			 known);
}

int routing_find(struct routing *routing, const char *name, struct error *error)
{
	for (size_t i = 0; i < ARRAY_COUNT(built_in); i++) {
		if (strcmp(built_in[i].name, name) != 0)
			continue;
		*routing = built_in[i];
		routing->options = "";
		return 0;
	}
	*routing = (struct routing){
		.name = name,
		.kind = ROUTING_MARASD,
		.command =
			"set -f; exec marasd --protocol \"$PROTOCOL\" --state-dir \"$STATE\" $OPTIONS $INTERFACES",
		.version_command = "marasd --version",
		.options = "",
		.prefix_length = NODE_PREFIX_LENGTH,
	};
	return find_in_marasd(name, error);
}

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
				     .options = "",
				     .text = text };
	if (!text)
		return -1;
	while ((line = origin_next_line(&origin, &text)))
		if (*line && *line != '#' && *line != ';' &&
		    parse_line(values, line, error))
			return origin_prefix(origin, error);
	routing->name = values[DAEMON_NAME];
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

int routing_set_options(struct routing *routing, const char *options,
			struct error *error)
{
	if (!routing->command || !strstr(routing->command, "OPTIONS"))
		return error_set(
			error,
			"%s has no command that takes $OPTIONS; leave out --option",
			routing->name);
	routing->options = options;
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
