// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "marasd/daemon.h"
#include "protocols/list.h"

#define EXIT_USAGE 2

static int act(const struct options *options, struct error *error)
{
	switch (options->action) {
	case OPTIONS_RUN:
		return daemon_run(options, error) ? EXIT_FAILURE : EXIT_SUCCESS;
	case OPTIONS_HELP:
		options_print_help(options, stdout);
		break;
	case OPTIONS_VERSION:
		puts("marasd " MARAS_VERSION);
		break;
	case OPTIONS_LIST_PROTOCOLS:
		for (size_t i = 0; protocols[i]; i++)
			puts(protocols[i]->name);
		break;
	case OPTIONS_PRINT_CONFIG:
		options_print_config(options, stdout);
		break;
	}
	if (fflush(stdout) == 0 && !ferror(stdout))
		return EXIT_SUCCESS;
	error_set(error, "cannot write the output: %m");
	return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	struct options options;
	struct error error;
	int status = EXIT_USAGE;

	if (options_parse(&options, argc, argv, &error) == 0)
		status = act(&options, &error);
	if (status != EXIT_SUCCESS)
		fprintf(stderr, "marasd: %s\n", error.text);
	options_free(&options);
	return status;
}
