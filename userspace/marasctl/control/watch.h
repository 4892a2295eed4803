/* SPDX-License-Identifier: GPL-2.0-only */
/* Follows the daemon's events and tables, also across its restarts. */
#ifndef MARASCTL_CONTROL_WATCH_H
#define MARASCTL_CONTROL_WATCH_H

#include <jansson.h>
#include <signal.h>
#include <stdbool.h>

#include "lib/error.h"

#define WATCH_INTERVAL_MS 1000

/* The daemon's answers to the requests of these names. */
struct tables {
	json_t *status, *neighbours, *routes, *stats;
};

/**
 * struct watch - one observer of the daemon
 * @event: gets the daemon's events, and those that follow from its tables
 * @tick: optional; called each interval, with NULL unless a daemon is routing
 * @is_once: end with the first daemon
 * @needs_daemon: fail if none is running at the start
 * @must_end: may be set by a callback or a signal handler
 */
struct watch {
	void (*event)(struct watch *watch, json_t *event);
	void (*tick)(struct watch *watch, const struct tables *tables);
	bool is_once;
	bool needs_daemon;
	volatile sig_atomic_t must_end;

	int fd;
	bool was_warned;
	/* The count of salvaged packets, or -1 before the first reading. */
	json_int_t salvaged;
	/* The activity that was last reported for each route. */
	json_t *activities;
};

int watch_run(struct watch *watch, struct error *error);

#endif
