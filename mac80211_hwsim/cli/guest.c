// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab guest" runs a command or a shell in a guest. */
#include "guest/guest.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "util/process.h"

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

int command_guest(int argc, char **argv, struct error *error)
{
	static char *const shell[] = { "bash", "--norc", NULL };
	struct guest_options guest = { 0 };
	const char *place = "qemu";
	const struct flag flags[] = {
		{ "place", .text = &place },
		{ "kernel", .text = &guest.kernel },
		{ "cpus", .count = &guest.cpus, 1, GUEST_MAX_CPUS },
		{ "memory", .count = &guest.memory_mb, GUEST_MIN_MEMORY_MB,
		  GUEST_MAX_MEMORY_MB },
		{ "seed", .number = &guest.seed, .max = INT64_MAX },
		{ "timeout", .count = &guest.timeout_s, 1, INT_MAX },
		{ "output-dir", .text = &guest.output_dir },
		{ "interactive", .given = &guest.interactive },
		{ 0 },
	};
	char **command = flags_parse(argc, argv, help, flags,
				     FLAGS_BEFORE_OPERANDS);
	int status;

	if (strcmp(place, "qemu") != 0 && strcmp(place, "uml") != 0)
		flags_refuse("--place is qemu or uml, not \"%s\"", place);
	guest.place = strcmp(place, "uml") ? GUEST_QEMU : GUEST_UML;
	guest.argv = *command ? command : shell;
	guest.interactive |= !*command;
	if (guest.place == GUEST_UML &&
	    (guest.cpus > 1 || strcmp(guest.kernel ?: "6.12", "6.12") != 0))
		flags_refuse(
			"User-Mode Linux has one CPU and its own kernel; leave out --cpus and --kernel");
	if (guest.interactive && !isatty(STDIN_FILENO))
		flags_refuse(
			"with no terminal, name a command and leave out --interactive");

	status = guest_run(&guest, error);
	process_obey_interruption();
	if (status >= 0)
		return status;
	fprintf(stderr, "maras-lab: %s\n", error->text);
	return EXIT_GUEST_FAILED;
}
