/* SPDX-License-Identifier: GPL-2.0-only */
/* Lets this process clean up, and end its children, when it is interrupted. */
#ifndef UTIL_PROCESS_H
#define UTIL_PROCESS_H

#include "lib/error.h"
#include "lib/os/spawn.h"

/*
 * Between these two, which nest, SIGINT, SIGTERM, SIGHUP and SIGPIPE are only
 * noted. process_interruption() gives the signal, or 0.
 */
void process_defer_signals(void);
void process_restore_signals(void);
int process_interruption(void);
/* Dies of the signal that was noted, if any, as the caller's shell expects. */
void process_obey_interruption(void);

/*
 * Starts a child that cannot outlive us, and waits for it. Fails if it cannot
 * start, or if we are interrupted, which ends the child too.
 */
int process_run(struct spawn *child, struct error *error);

#endif
