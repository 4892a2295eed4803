/* SPDX-License-Identifier: GPL-2.0-only */
/* What a run is asked to run, and on which kernel. */
#ifndef RUN_SETUP_H
#define RUN_SETUP_H

#include "guest/guest.h"
#include "run/routing/routing.h"
#include "scenario/scenario.h"

#define SETUP_MAX_OVERRIDES 256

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
/* Lets children find the programs beside this one, and those in sbin. */
void setup_extend_path(void);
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
