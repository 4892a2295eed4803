/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A name for everything that decides a run's result: its arguments, the files
 * it reads, this program, the daemon, the module and the kernel. It is the same
 * on any machine that has the same things at the same paths.
 */
#ifndef SWEEP_FINGERPRINT_H
#define SWEEP_FINGERPRINT_H

#include "run/setup.h"

struct fingerprint {
	char text[17];
	/* What reading the arguments showed. */
	char scenario[256], protocol[256];
};

/* Takes the arguments of "maras-lab run", and the setup loaded from them. */
int fingerprint_run(char *const *argv, struct setup *setup,
		    struct fingerprint *fingerprint, struct error *error);

#endif
