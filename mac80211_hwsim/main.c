// SPDX-License-Identifier: GPL-2.0-only
/* Chooses the command of maras-lab, or becomes a guest's first process. */
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "guest/guest.h"
#include "util/memory.h"
#include "util/process.h"

static const struct command {
	const char *name;
	command_t *run;
	/* NULL for a command that only the lab itself calls. */
	const char *summary;
} commands[] = {
	{ "describe", command_describe,
	  "check a scenario and say what is in it" },
	{ "run", command_run, "run one scenario with one protocol" },
	{ "repeat", command_repeat,
	  "run a stored result again, and say what differs" },
	{ "demo", command_demo,
	  "crowd a path, kill a relay, and watch the traffic" },
	{ "shell", command_shell, "open a shell on a running network" },
	{ "fail", command_fail_or_restore,
	  "make a node or link of a shell fail" },
	{ "restore", command_fail_or_restore, "make it work again" },
	{ "compare", command_sweep,
	  "run MARAS and its rivals on the standard scenarios" },
	{ "sweep", command_sweep,
	  "run many scenarios, protocols, values and seeds" },
	{ "sweep-job", command_sweep_job, NULL },
	{ "report", command_report,
	  "make tables, plots and a page from results" },
	{ "plot", command_plot, "draw one figure for a paper, as SVG or PDF" },
	{ "contrast", command_contrast, "compare two protocols seed by seed" },
	{ "verdict", command_verdict,
	  "say whether the seeds' figures bear out a claim" },
	{ "trial", command_trial,
	  "explain a field trial from its nodes' records" },
	{ "replay", command_replay, "turn such records into a scenario" },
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

static int execute(const struct command *command, int argc, char **argv)
{
	struct error error;
	int status;

	flags_command = command->name;
	status = command->run(argc, argv, &error);
	process_obey_interruption();
	if (status >= 0 && fflush(stdout))
		status = error_set(&error, "cannot write the output: %m");
	/* The error is empty if the lab in a guest has printed it already. */
	if (status < 0 && *error.text)
		fprintf(stderr, "maras-lab: %s\n", error.text);
	return status < 0 ? EXIT_FAILURE : status;
}

int main(int argc, char **argv)
{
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
			return execute(c, argc - 1, argv + 1);
	flags_refuse("no command \"%s\"; \"maras-lab --help\" lists them",
		     argv[1]);
}
