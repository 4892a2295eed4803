/* SPDX-License-Identifier: GPL-2.0-only */
/* Holds what a run is asked to run, and on which kernel. */
#ifndef RUN_SETUP_H
#define RUN_SETUP_H

#include "guest/guest.h"
#include "run/routing/routing.h"
#include "scenario/scenario.h"
#include "util/arguments.h"

#define SETUP_MAX_OVERRIDES 256
#define SETUP_OPTIONS_BYTES 4096

struct setup {
	/* The command line fills these. */
	struct scenario_request request;
	struct arguments overrides, option_words;
	const char *protocol, *daemon_path, *place;
	struct guest_options guest;

	/* The calls below fill these. */
	bool on_host;
	char options[SETUP_OPTIONS_BYTES];
	struct scenario *scenario;
	struct routing routing;
};

int setup_choose_place(struct setup *setup, struct error *error);
/* Chooses the place, checks the flags, and takes the one operand: the scenario. */
int setup_check(struct setup *setup, char *const *operands,
		struct error *error);
/* Lets children find the programs beside this one, and those in sbin. */
void setup_extend_path(void);
int setup_load(struct setup *setup, struct error *error);
/* Adds the flags and the operand that say what to run, in one fixed form. */
void setup_describe(const struct setup *setup, struct arguments *words);
void setup_free(struct setup *setup);

/*
 * Repeats a command of the lab in the guest, where its place is the host. The
 * extra words end with NULL, and options among them win. Returns as guest_run().
 */
int setup_run_in_guest(struct setup *setup, int argc, char *const *argv,
		       char *const *extra, struct error *error);
/* guest_run() may change the place from "uml" to "qemu". */
const char *setup_place_name(const struct setup *setup);

#endif
