/* SPDX-License-Identifier: GPL-2.0-only */
/* A sweep makes a run for each scenario, protocol, value and seed. */
#ifndef SWEEP_SWEEP_H
#define SWEEP_SWEEP_H

#include <jansson.h>
#include <stdbool.h>

#include "run/setup.h"
#include "util/arguments.h"

#define SWEEP_MAX_VARIANTS 64
#define SWEEP_MAX_FACTORS 8
#define SWEEP_MAX_RUNS 20000

/*
 * This names everything that decides a run's result: its arguments, the files it
 * reads, this program, the daemon and its protocols, the module and the kernel.
 * It is the same on any machine that has the same things at the same paths.
 */
struct fingerprint {
	char text[17];
	/* What reading the arguments showed. */
	char scenario[256], protocol[256];
};

/* A protocol with its options, under one label. */
struct variant {
	/* "protocol" and a name, or "daemon" and a path. */
	const char *flag, *name;
	const char *label; /* may be NULL */
	struct arguments options;
	bool oracle;
};

/* One --vary. */
struct factor {
	/* A scenario's "section.key", or the NAME of "{NAME}" in options. */
	char *name;
	struct arguments values;
};

struct sweep {
	struct arguments scenarios;
	struct variant variants[SWEEP_MAX_VARIANTS];
	size_t variant_count;
	/* Plots run along the first. The others tell scenarios or labels apart. */
	struct factor factors[SWEEP_MAX_FACTORS];
	size_t factor_count;
	unsigned int first_seed, last_seed;
	const char *data_path; /* for the scenarios that take one */
	struct arguments run_flags; /* given to every run */
	/* Reads the arguments of "maras-lab run", and fails where that would. */
	int (*identify)(int argc, char **argv, struct fingerprint *fingerprint,
			struct error *error);

	bool is_quick;
	bool is_real_time;
	const char *dir;
	unsigned int jobs; /* on each machine; 0 for the default */
	struct arguments logins; /* for GNU parallel's --sshlogin */
};

/*
 * Checks all that can be checked ahead, and lists the runs: objects with
 * "scenario", "label", "value", "seed", "arguments" and "fingerprint".
 */
json_t *sweep_plan(const struct sweep *sweep, struct error *error);
/* Makes the runs that the directory lacks. Returns how many failed, or -1. */
int sweep_dispatch(const struct sweep *sweep, json_t *runs,
		   struct error *error);
void sweep_free(struct sweep *sweep);

/* Takes the arguments of "maras-lab run", and the setup loaded from them. */
int fingerprint_run(char *const *argv, struct setup *setup,
		    struct fingerprint *fingerprint, struct error *error);

#endif
