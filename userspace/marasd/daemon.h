/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MARASD_DAEMON_H
#define MARASD_DAEMON_H

#include "marasd/options.h"

/* Routes until SIGINT or SIGTERM. If it cannot start, the host is unchanged. */
int daemon_run(const struct options *options, struct error *error);

#endif
