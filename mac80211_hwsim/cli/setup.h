/* SPDX-License-Identifier: GPL-2.0-only */
/* The options that say what to run and where, which "run" and "shell" share. */
#ifndef CLI_SETUP_H
#define CLI_SETUP_H

#include <getopt.h>

#include "guest/guest.h"
#include "scenario/scenario.h"
#include "testbed/routing.h"

#define SETUP_MAX_OVERRIDES 256

/* clang-format off */
#define SETUP_OPTIONS \
	{ "protocol", required_argument, NULL, 'p' }, \
	{ "daemon", required_argument, NULL, 'D' }, \
	{ "option", required_argument, NULL, 'O' }, \
	{ "seed", required_argument, NULL, 's' }, \
	{ "set", required_argument, NULL, 'S' }, \
	{ "data", required_argument, NULL, 'd' }, \
	{ "place", required_argument, NULL, 'P' }, \
	{ "kernel", required_argument, NULL, 'K' }, \
	{ "help", no_argument, NULL, 'h' }

#define SETUP_HELP(default_place) \
	"  --protocol NAME   one of \"marasd --list-protocols\" (default maras), or\n" \
	"                    babeld, babeld-fast, batman-adv, batman-adv-fast,\n" \
	"                    802.11s or none\n" \
	"  --daemon FILE     run the routing daemon that FILE describes instead\n" \
	"  --option WORDS    give the daemon these words too; may be repeated\n" \
	"  --seed N          default 1\n" \
	"  --set KEY=VALUE   override the scenario, as in scenario.duration=20\n" \
	"  --data FILE       the data file of a scenario that takes one\n" \
	"  --place PLACE     uml (virtual time), qemu, or host (as root);\n" \
	"                    default " default_place "\n" \
	"  --kernel NAME     " GUEST_KERNEL_HELP "\n"
/* clang-format on */

struct setup {
	struct scenario_request request;
	const char *overrides[SETUP_MAX_OVERRIDES];
	const char *protocol, *daemon_path;
	char options[4096];
	bool on_host;
	struct guest_options guest;

	/* From setup_load(). */
	struct scenario *scenario;
	struct routing routing;
};

void setup_init(struct setup *setup, enum guest_place place);
/* Takes one of SETUP_OPTIONS, as getopt_long() returned it. */
int setup_take_option(struct setup *setup, int option, struct error *error);
/* Takes what follows the options: the scenario's name. */
int setup_take_operands(struct setup *setup, int count, char *const *operands,
			struct error *error);
int setup_load(struct setup *setup, struct error *error);
void setup_free(struct setup *setup);

/*
 * Repeats a command of the lab in the guest, where its place is the host. The
 * extra words end with NULL, and options among them win. Returns as guest_run().
 */
int setup_run_in_guest(struct setup *setup, int argc, char *const *argv,
		       char *const *extra, struct error *error);
/* A guest's may change, as guest_run() says. */
const char *setup_place_name(const struct setup *setup);

#endif
