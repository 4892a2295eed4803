// SPDX-License-Identifier: GPL-2.0-only
/* The routing daemon: reads its options, and does what they ask. */
#include "marasd/config/arguments.h"
#include "marasd/config/protocols.h"
#include "marasd/daemon.h"
#include "marasd/linux/log.h"

static enum status act(struct options *options, int argc, char **argv,
		       struct error *error)
{
	bool lists_protocols = options->action == OPTIONS_HELP ||
			       options->action == OPTIONS_LIST_PROTOCOLS;

	if (lists_protocols && protocols_are_installed() &&
	    protocols_load(error))
		log_warning("%s", error->text);
	switch (options->action) {
	case OPTIONS_RUN:
		return daemon_run(options, argc, argv, error);
	case OPTIONS_CHECK:
		break;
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
		return STATUS_OK;
	error_set(error, "cannot write the output: %m");
	return STATUS_FAILURE;
}

int main(int argc, char **argv)
{
	struct options options;
	struct error error;
	enum status status = STATUS_USAGE;

	if (options_parse(&options, argc, argv, &error) == 0)
		status = act(&options, argc, argv, &error);
	if (status != STATUS_OK)
		fprintf(stderr, "marasd: %s\n", error.text);
	options_free(&options);
	return status;
}
