// SPDX-License-Identifier: GPL-2.0-only
/* "sweep-job FINGERPRINT run ARGUMENT...": see sweep/dispatch.c. */
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "guest/arguments.h"

static int run(int argc, char **argv)
{
	struct arguments arguments = { 0 };
	int status;

	arguments_add_words(&arguments, "run --output=-");
	for (int i = 1; i < argc; i++)
		arguments_add(&arguments, "%s", argv[i]);
	status = command_run(arguments.count, arguments.argv);
	arguments_free(&arguments);
	return status;
}

int command_sweep_job(int argc, char **argv)
{
	struct fingerprint found;
	struct error error;
	int status;

	if (argc < 4)
		return command_misused("sweep",
				       "only a sweep starts a sweep-job");
	/* The job before may have died in the middle of its line. */
	printf("\n%s ", argv[1]);
	fflush(stdout);
	if (command_identify_run(argc - 2, argv + 2, &found, &error)) {
		status = command_fail(&error);
	} else if (strcmp(found.text, argv[1]) != 0) {
		error_set(
			&error,
			"this machine's programs, kernel or input files are not those that the sweep began with; make them alike, and repeat the sweep's command");
		status = command_fail(&error);
	} else {
		status = run(argc - 2, argv + 2);
	}
	putchar('\n');
	return status;
}
