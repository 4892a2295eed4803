// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab fail" and "restore" act on the network of a lab shell. */
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "run/remote.h"

static const char help[] =
	"Usage: maras-lab fail NODE [NODE]\n"
	"       maras-lab restore NODE [NODE]\n"
	"Inside \"maras-lab shell\", make one node deaf and mute, or cut the link\n"
	"between two, until it is restored. The node keeps its state. A NODE is\n"
	"\"node3\", or the scenario's name for it.\n";

/* Also "restore". */
int command_fail_or_restore(int argc, char **argv)
{
	struct error error;

	if (argc > 1 &&
	    (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h"))) {
		fputs(help, stdout);
		return EXIT_SUCCESS;
	}
	if (argc != 2 && argc != 3)
		return command_misused(
			argv[0], "name a node, or the two ends of a link");
	if (remote_request(!strcmp(argv[0], "fail"), argv[1], argv[2], &error))
		return command_fail(&error);
	return EXIT_SUCCESS;
}
