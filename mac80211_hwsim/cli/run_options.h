/* SPDX-License-Identifier: GPL-2.0-only */
/* The options that say what to run and where, which "run" and "shell" share. */
#ifndef CLI_RUN_OPTIONS_H
#define CLI_RUN_OPTIONS_H

#include <getopt.h>

#include "run/setup.h"

/* clang-format off */
#define RUN_OPTIONS \
	{ "protocol", required_argument, NULL, 'p' }, \
	{ "daemon", required_argument, NULL, 'D' }, \
	{ "option", required_argument, NULL, 'O' }, \
	{ "seed", required_argument, NULL, 's' }, \
	{ "set", required_argument, NULL, 'S' }, \
	{ "data", required_argument, NULL, 'd' }, \
	{ "place", required_argument, NULL, 'P' }, \
	{ "kernel", required_argument, NULL, 'K' }, \
	{ "help", no_argument, NULL, 'h' }

#define RUN_OPTIONS_HELP(default_place) \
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

/* Takes one of RUN_OPTIONS, as getopt_long() returned it. */
int run_options_take(struct setup *setup, int option, struct error *error);
/* Takes what follows the options: the scenario's name. */
int run_options_take_operands(struct setup *setup, int count,
			      char *const *operands, struct error *error);

#endif
