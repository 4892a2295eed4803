/* SPDX-License-Identifier: GPL-2.0-only */
/* The daemon's main loop. */
#ifndef MARASD_DAEMON_H
#define MARASD_DAEMON_H

#include "marasd/config/options.h"
#include "marasd/linux/status.h"

/*
 * Routes until SIGINT or SIGTERM. If it cannot start, the host is unchanged.
 * SIGHUP replaces @options with what @argv and its files give by then.
 */
enum status daemon_run(struct options *options, int argc, char **argv,
		       struct error *error);

#endif
