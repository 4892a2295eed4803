// SPDX-License-Identifier: GPL-2.0-only
/* Gives a protocol its options, and asks for its version. */
#include "run/routing/routing.h"

#include <stdlib.h>
#include <string.h>

#include "net/program.h"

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
