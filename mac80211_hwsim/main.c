// SPDX-License-Identifier: GPL-2.0-only
/* Chooses the command of maras-lab, or becomes a guest's first process. */
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "guest/guest.h"
#include "util/memory.h"

static const struct command {
	const char *name;
	int (*run)(int argc, char **argv);
	/* NULL for a command that only the lab itself calls. */
	const char *summary;
} commands[] = {
	{ "describe", command_describe,
	  "check a scenario and say what is in it" },
	{ "run", command_run, "run one scenario with one protocol" },
	{ "demo", command_demo, "kill a relay and watch the traffic return" },
	{ "shell", command_shell, "open a shell on a running network" },
	{ "fail", command_fail_or_restore, "break a node or link of a shell" },
	{ "restore", command_fail_or_restore, "mend it again" },
	{ "compare", command_sweep,
	  "run MARAS and its rivals on the standard scenarios" },
	{ "sweep", command_sweep,
	  "run many scenarios, protocols, values and seeds" },
	{ "sweep-job", command_sweep_job, NULL },
	{ "report", command_report,
	  "make tables, plots and a page from results" },
	{ "contrast", command_contrast, "compare two protocols seed by seed" },
	{ "guest", command_guest, "run any command in a throwaway guest" },
	{ NULL, NULL, NULL },
};

static void print_help(FILE *out)
{
	fputs("Usage: maras-lab COMMAND [ARGUMENT]...\n"
	      "Run mesh routing protocols on simulated 802.11 radios.\n\n",
	      out);
	for (const struct command *c = commands; c->name; c++)
		if (c->summary)
			fprintf(out, "  %-10s%s\n", c->name, c->summary);
	fputs("\n\"maras-lab COMMAND --help\" describes a command.\n", out);
}

int main(int argc, char **argv)
{
	struct error error;

	if (guest_is_init())
		guest_init();
	json_set_alloc_funcs(xmalloc, free);
	if (argc < 2) {
		print_help(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") ||
	    !strcmp(argv[1], "help")) {
		print_help(stdout);
		return EXIT_SUCCESS;
	}
	if (!strcmp(argv[1], "--version")) {
		puts("maras-lab " MARAS_VERSION);
		return EXIT_SUCCESS;
	}
	for (const struct command *c = commands; c->name; c++)
		if (!strcmp(argv[1], c->name))
			return c->run(argc - 1, argv + 1);

	error_set(&error, "no command \"%s\"; \"maras-lab --help\" lists them",
		  argv[1]);
	command_fail(&error);
	return EXIT_USAGE;
}
