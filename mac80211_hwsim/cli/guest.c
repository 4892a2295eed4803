// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab guest" runs a command or a shell in a guest. */
#include "guest/guest.h"

#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "guest/process.h"

/* As in env(1) and timeout(1): apart from what commands commonly return. */
#define EXIT_GUEST_FAILED 125

static const char help[] =
	"Usage: maras-lab guest [OPTION]... [--] [COMMAND [ARGUMENT]...]\n"
	"Run a command, or a shell, as root in a throwaway guest with no network.\n"
	"The guest sees the host's files, but changes only those in --output-dir.\n"
	"\n"
	"  --place qemu|uml   real time (default), or virtual time\n"
	"  --kernel NAME      for QEMU: stock (default), latest, a series such as 6.12,\n"
	"                     backports, host (the installed one) or debug\n"
	"  --cpus N           for QEMU (default 1, or 2 with debug)\n"
	"  --memory MB        (default 1024)\n"
	"  --seed N           for UML: seeds all random numbers (default 0)\n"
	"  --timeout SECONDS  on the host's clock (default none)\n"
	"  --output-dir DIR   a directory that the guest may write to\n"
	"  --interactive      give the command this terminal\n"
	"\n"
	"The exit status is the command's, or 125 if the guest failed.\n";

static const struct option long_options[] = {
	{ "place", required_argument, NULL, 'p' },
	{ "kernel", required_argument, NULL, 'k' },
	{ "cpus", required_argument, NULL, 'c' },
	{ "memory", required_argument, NULL, 'm' },
	{ "seed", required_argument, NULL, 's' },
	{ "timeout", required_argument, NULL, 't' },
	{ "output-dir", required_argument, NULL, 'o' },
	{ "interactive", no_argument, NULL, 'i' },
	{ "help", no_argument, NULL, 'h' },
	{ 0 },
};

static int parse_option(int letter, struct guest_options *options,
			struct error *error)
{
	switch (letter) {
	case 'p':
		if (strcmp(optarg, "qemu") != 0 && strcmp(optarg, "uml") != 0)
			return error_set(error,
					 "--place is qemu or uml, not \"%s\"",
					 optarg);
		options->place = strcmp(optarg, "uml") ? GUEST_QEMU : GUEST_UML;
		return 0;
	case 'k':
		options->kernel = optarg;
		return 0;
	case 'c':
		return command_parse_count("--cpus", optarg, 1, GUEST_MAX_CPUS,
					   &options->cpus, error);
	case 'm':
		return command_parse_count("--memory", optarg,
					   GUEST_MIN_MEMORY_MB,
					   GUEST_MAX_MEMORY_MB,
					   &options->memory_mb, error);
	case 's':
		return command_parse_number("--seed", optarg, 0, INT64_MAX,
					    &options->seed, error);
	case 't':
		return command_parse_count("--timeout", optarg, 1, INT_MAX,
					   &options->timeout_s, error);
	case 'o':
		options->output_dir = optarg;
		return 0;
	default:
		options->interactive = true;
		return 0;
	}
}

static int check_options(const struct guest_options *options,
			 struct error *error)
{
	if (options->place == GUEST_UML &&
	    (options->cpus > 1 ||
	     strcmp(options->kernel ?: "6.12", "6.12") != 0))
		return error_set(
			error,
			"User-Mode Linux has one CPU and its own kernel; leave out --cpus and --kernel");
	if (options->interactive && !isatty(STDIN_FILENO))
		return error_set(error, "with no terminal, name a command and "
					"leave out --interactive");
	return 0;
}

int command_guest(int argc, char **argv)
{
	static char *const shell[] = { "bash", "--norc", NULL };
	struct guest_options options = { 0 };
	struct error error;
	int letter, status;

	while ((letter = getopt_long(argc, argv, "+:h", long_options, NULL)) >
	       0) {
		if (letter == 'h')
			return fputs(help, stdout) < 0;
		if (letter == '?' || letter == ':')
			return command_bad_option(letter, argv);
		if (parse_option(letter, &options, &error))
			return command_misused("guest", "%s", error.text);
	}
	options.argv = optind < argc ? argv + optind : shell;
	options.interactive |= optind == argc;
	if (check_options(&options, &error))
		return command_misused("guest", "%s", error.text);

	status = guest_run(&options, &error);
	process_obey_interruption();
	if (status >= 0)
		return status;
	command_fail(&error);
	return EXIT_GUEST_FAILED;
}
