// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab fail" and "restore" act on the network of a running shell. */
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "run/remote.h"

static const char help[] =
	"Usage: maras-lab fail NODE [NODE]\n"
	"       maras-lab restore NODE [NODE]\n"
	"Inside \"maras-lab shell\", stop one node sending and receiving, or cut the\n"
	"link between two, until it is restored. The node keeps its state.\n"
	"\"restore\" also starts a daemon that has ended. A NODE is \"node3\", or the\n"
	"scenario's name for it.\n";

int command_fail_or_restore(int argc, char **argv, struct error *error)
{
	if (argc > 1 && (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h")))
		return fputs(help, stdout) < 0;
	if (argc != 2 && argc != 3)
		flags_refuse("name a node, or the two ends of a link");
	return remote_request(!strcmp(argv[0], "fail"), argv[1], argv[2],
			      error);
}
