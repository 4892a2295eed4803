/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Declares the commands of maras-lab, and what they share. Each gets its own
 * name in argv[0], and returns the exit status, or -1 with an error.
 */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/flags.h"
#include "results/summary.h"
#include "sweep/sweep.h"

typedef int command_t(int argc, char **argv, struct error *error);

command_t command_contrast, command_demo, command_describe,
	command_fail_or_restore, command_guest, command_plot, command_repeat,
	command_replay, command_report, command_run, command_shell,
	command_sweep, command_sweep_job, command_trial, command_verdict;

/* Does what "maras-lab run" does, and returns the result, or NULL. */
json_t *command_make_run(int argc, char **argv, struct error *error);
/* Takes the arguments of "maras-lab run", and fails where that would at once. */
int command_identify_run(int argc, char **argv, struct fingerprint *fingerprint,
			 struct error *error);
/* Adds sweeps and result files to the summary, and warns of runs that are missing. */
int command_load_results(char *const *paths, struct summary *summary,
			 struct error *error);
/* Does what "maras-lab report DIR" does, at the end of a sweep. */
int command_report_sweep(const char *dir, const char *title,
			 struct error *error);

/* These flags say what to run and where. "run" and "shell" share them. */
/* clang-format off */
#define SETUP_FLAGS(setup) \
	{ "protocol", .text = &(setup)->protocol }, \
	{ "daemon", .text = &(setup)->daemon_path }, \
	{ "option", .list = &(setup)->option_words }, \
	{ "seed", .number = &(setup)->request.seed, .max = INT64_MAX }, \
	{ "set", .list = &(setup)->overrides, .max = SETUP_MAX_OVERRIDES }, \
	{ "data", .text = &(setup)->request.data_path }, \
	{ "place", .text = &(setup)->place }, \
	{ "kernel", .text = &(setup)->guest.kernel }

#define SETUP_HELP(default_place) \
	"  --protocol NAME   one of \"marasd --list-protocols\" (default maras), or\n" \
	"                    babeld, bird, batman-adv, batman-v, 802.11s, static or\n" \
	"                    none; NAME-tuned has a rival's best settings\n" \
	"  --daemon FILE     run the routing daemon that FILE describes instead\n" \
	"  --option WORDS    give the protocol these words too; may be repeated\n" \
	"  --seed N          default 1\n" \
	"  --set KEY=VALUE   override the scenario, as in scenario.duration=20\n" \
	"  --data FILE       the data file of a scenario that takes one\n" \
	"  --place PLACE     uml (virtual time), qemu, or host (as root);\n" \
	"                    default " default_place "\n" \
	"  --kernel NAME     " GUEST_KERNEL_HELP "\n"
/* clang-format on */

#endif
