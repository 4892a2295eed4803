// SPDX-License-Identifier: GPL-2.0-only
/* Lists the built-in protocols, and reads daemon files. */
#include "run/routing/routing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/textfile.h"
#include "net/program.h"
#include "scenario/origin.h"
#include "util/array.h"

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
	size_t used = 0;

	if (program_output("marasd --list-protocols", listing, sizeof(listing)))
		return error_set(
			error,
			"\"%s\" is no rival, and marasd cannot be run; build it with \"make userspace\"",
			name);
	while ((line = strsep(&rest, "\n")) && *line && used < sizeof(known)) {
		if (!strcmp(line, name))
			return 0;
		used += snprintf(known + used, sizeof(known) - used, " %s",
				 line);
	}
	for (size_t i = 0; i < ARRAY_COUNT(built_in) && used < sizeof(known);
	     i++)
		used += snprintf(known + used, sizeof(known) - used, " %s",
				 built_in[i].name);
	return error_set(error, "no protocol \"%s\"; choose from:%s", name,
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

struct daemon_file {
	const char *version, *name, *command, *version_command, *prefix_length;
};

static const char **field_of(struct daemon_file *file, const char *key)
{
	if (!strcmp(key, "version"))
		return &file->version;
	if (!strcmp(key, "name"))
		return &file->name;
	if (!strcmp(key, "command"))
		return &file->command;
	if (!strcmp(key, "version-command"))
		return &file->version_command;
	if (!strcmp(key, "prefix-length"))
		return &file->prefix_length;
	return NULL;
}

/* Not inih: it would cut a line of shell at its first " ;". */
static int parse_line(struct daemon_file *file, char *line, struct error *error)
{
	const char *key = origin_trim(strsep(&line, "="));
	const char **field = field_of(file, key);

	if (*key == '#' || (!*key && !line))
		return 0;
	if (!line || !*origin_trim(line))
		return error_set(error, "expected \"key = value\"");
	if (!field)
		return error_set(
			error,
			"no key \"%s\"; the keys are version, name, command, version-command and prefix-length",
			key);
	if (*field)
		return error_set(error, "%s is given twice; keep one", key);
	*field = origin_trim(line);
	if (field == &file->version && strcmp(*field, DAEMON_FILE_VERSION) != 0)
		return error_set(error,
				 "this lab reads version %s, not version %s",
				 DAEMON_FILE_VERSION, *field);
	if (field == &file->prefix_length && strcmp(*field, "16") != 0 &&
	    strcmp(*field, "32") != 0)
		return error_set(error, "prefix-length must be 16 or 32");
	return 0;
}

/* Keeps the text, which must come from malloc(), even if it fails. */
static int routing_parse(struct routing *routing, const char *path, char *text,
			 struct error *error)
{
	struct daemon_file file = { 0 };

	*routing = (struct routing){
		.kind = ROUTING_DAEMON,
		.options = "",
		.prefix_length = HOST_PREFIX_LENGTH,
		.text = text,
	};
	for (unsigned int number = 1; text; number++)
		if (parse_line(&file, strsep(&text, "\n"), error))
			return error_prefix(error, "%s:%u: ", path, number);
	if (!file.version || !file.name || !file.command)
		return error_set(
			error,
			"%s: a daemon file needs \"version = 1\", a name and a command",
			path);
	routing->name = file.name;
	routing->command = file.command;
	routing->version_command = file.version_command;
	if (file.prefix_length)
		routing->prefix_length = strtoul(file.prefix_length, NULL, 10);
	return 0;
}

int routing_read(struct routing *routing, const char *path, struct error *error)
{
	char *text = textfile_read(path, DAEMON_FILE_MAX_BYTES, error);

	return text ? routing_parse(routing, path, text, error) : -1;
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
