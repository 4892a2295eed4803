/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Runs a scenario's network and a routing protocol on this kernel. The medium
 * runs in this very process, so no result can come from a run whose medium died.
 */
#ifndef RUN_TESTBED_H
#define RUN_TESTBED_H

#include <signal.h>

#include "net/taps.h"
#include "run/schedule.h"

struct testbed_plan {
	const struct scenario *scenario;
	const struct routing *routing;
	/* A user sends the traffic, in place of the flows, and may end daemons. */
	bool is_attended;
	FILE *capture; /* may be NULL */
	const char *log_directory; /* may be NULL */
	const char *record_directory; /* may be NULL */
};

struct testbed {
	struct lab_network network;
	struct meter meter;
	struct air *air;
	struct wires *wires;
	struct taps *taps;
	struct routers routers;
	struct traffic traffic;
	struct power power;
	struct schedule schedule;
	/* If the owner starts it, the loop stops when it ends. */
	struct spawn foreground;

	struct loop_watch signals;
	sigset_t old_signal_mask;
};

/* What can be refused before any guest boots. */
int testbed_check(const struct testbed_plan *plan, struct error *error);
/*
 * On success, the scenario's clock has just started. The error also receives
 * what goes wrong in testbed_run(). Call testbed_close() in any case.
 */
int testbed_open(struct testbed *testbed, const struct testbed_plan *plan,
		 struct error *error);
/* Fails if a daemon ends or a signal interrupts the lab. */
int testbed_run(struct testbed *testbed, int64_t until_ns);
void testbed_close(struct testbed *testbed);

#endif
