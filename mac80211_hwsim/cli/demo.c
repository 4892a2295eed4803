// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab demo" fails a relay under each protocol in turn. */
#include <stdio.h>

#include "cli/commands.h"
#include "cli/run_options.h"
#include "run/demo.h"

#define MAX_PROTOCOLS 16

static const char help[] =
	"Usage: maras-lab demo [OPTION]... [PROTOCOL]...\n"
	"Send traffic over four hops, kill the relay in use, and watch. This is\n"
	"done under each PROTOCOL in turn; the default is babeld, then maras.\n\n"
	"  --place PLACE     qemu (default), uml, or host (as root)\n"
	"  --kernel NAME     " GUEST_KERNEL_HELP "\n";

static const struct option options[] = {
	{ "place", required_argument, NULL, 'P' },
	{ "kernel", required_argument, NULL, 'K' },
	{ "help", no_argument, NULL, 'h' },
	{ NULL, 0, NULL, 0 },
};

static int play_all(const struct routing *routings, int count,
		    struct error *error)
{
	struct demo_result results[MAX_PROTOCOLS];

	demo_introduce();
	for (int i = 0; i < count; i++)
		if (demo_play(&routings[i], &results[i], error))
			return -1;
	puts("\nAfter the relay died:");
	for (int i = 0; i < count; i++)
		printf("  %-16s lost %4u packets, longest outage %5.2f s%s\n",
		       routings[i].name, results[i].lost_packets,
		       results[i].outage_s,
		       results[i].recovered ? "" : ", and did not recover");
	return 0;
}

int command_demo(int argc, char **argv)
{
	static char *const defaults[] = { "babeld", "maras" };
	struct routing routings[MAX_PROTOCOLS];
	char *const *names = defaults;
	int option, status, count = 2;
	struct setup setup;
	struct error error;

	setup_init(&setup, GUEST_QEMU);
	while ((option = command_next_option(argc, argv, options, help)) !=
	       -1) {
		if (run_options_take(&setup, option, &error))
			return command_misused(argv[0], "%s", error.text);
	}
	if (optind < argc) {
		names = argv + optind;
		count = argc - optind;
	}
	if (count > MAX_PROTOCOLS)
		return command_misused(argv[0], "name at most %d protocols",
				       MAX_PROTOCOLS);
	setup_extend_path();
	for (int i = 0; i < count; i++)
		if (routing_find(&routings[i], names[i], &error))
			return command_fail(&error);

	if (setup.on_host) {
		status = play_all(routings, count, &error);
	} else {
		puts("Booting a throwaway guest; this machine's kernel is left alone.");
		fflush(stdout);
		status = setup_run_in_guest(&setup, argc, argv, argv + argc,
					    &error);
	}
	return status < 0 ? command_fail(&error) : status;
}
