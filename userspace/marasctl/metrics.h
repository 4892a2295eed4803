/* SPDX-License-Identifier: GPL-2.0-only */
/* The Prometheus form of "marasctl stats". */
#ifndef MARASCTL_METRICS_H
#define MARASCTL_METRICS_H

#include "lib/error.h"

/* Returns the exit status. */
int metrics_run(struct error *error);

#endif
