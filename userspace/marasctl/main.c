// SPDX-License-Identifier: GPL-2.0-only
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/control.h"
#include "marasctl/command.h"

#define EXIT_USAGE 2

static const struct query *const queries[] = {
	&neighbours_query,
	&routes_query,
	&stats_query,
	NULL,
};

static int print_help(void)
{
	puts("Usage: marasctl COMMAND [--json]\n"
	     "Asks the marasd of this network namespace.\n");
	for (size_t i = 0; queries[i]; i++)
		printf("  %-12s %s\n", queries[i]->name, queries[i]->help);
	puts("\n  --json       print the daemon's answer as it is\n"
	     "  --help, --version");
	return EXIT_SUCCESS;
}

static int fail(const struct error *error, int status)
{
	fprintf(stderr, "marasctl: %s\n", error->text);
	return status;
}

static int query_run(const struct query *query, bool as_json)
{
	struct error error;
	int fd = control_connect(&error);
	json_t *reply;

	if (fd < 0)
		return fail(&error, EXIT_FAILURE);
	reply = control_ask(fd, json_pack("{ss}", "command", query->name),
			    &error);
	close(fd);
	if (!reply)
		return fail(&error, EXIT_FAILURE);
	if (as_json) {
		json_dumpf(reply, stdout,
			   JSON_INDENT(2) | JSON_REAL_PRECISION(9));
		putchar('\n');
	} else {
		query->print(reply);
	}
	json_decref(reply);
	if (fflush(stdout) == 0 && !ferror(stdout))
		return EXIT_SUCCESS;
	error_set(&error, "cannot write the output: %m");
	return fail(&error, EXIT_FAILURE);
}

static const struct query *query_find(const char *name)
{
	for (size_t i = 0; queries[i]; i++)
		if (strcmp(queries[i]->name, name) == 0)
			return queries[i];
	return NULL;
}

int main(int argc, char **argv)
{
	const struct query *query = NULL;
	bool as_json = false;
	struct error error;

	for (int i = 1; i < argc; i++) {
		if (strcmp(argv[i], "--help") == 0 ||
		    strcmp(argv[i], "-h") == 0)
			return print_help();
		if (strcmp(argv[i], "--version") == 0)
			return puts("marasctl " MARAS_VERSION) == EOF;
		if (strcmp(argv[i], "--json") == 0) {
			as_json = true;
		} else if (!query && query_find(argv[i])) {
			query = query_find(argv[i]);
		} else {
			error_set(
				&error,
				"\"%.40s\" has no meaning here; see \"marasctl --help\"",
				argv[i]);
			return fail(&error, EXIT_USAGE);
		}
	}
	if (query)
		return query_run(query, as_json);
	error_set(&error, "no command was given; see \"marasctl --help\"");
	return fail(&error, EXIT_USAGE);
}
