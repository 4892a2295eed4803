/* SPDX-License-Identifier: GPL-2.0-only */
/* Kills the relay that a flow is using, and shows what happens, as it happens. */
#ifndef RUN_DEMO_H
#define RUN_DEMO_H

#include "run/routing/routing.h"

#define DEMO_MAX_PROTOCOLS 16

/* Runs on this kernel. Fails if a protocol never finds a route to begin with. */
int demo_run(const struct routing *routings, int count, struct error *error);

#endif
