/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds a protocol by its name. */
#ifndef RUN_ROUTING_RIVALS_H
#define RUN_ROUTING_RIVALS_H

#include "run/routing/routing.h"

/* Finds a rival, a preset, or any protocol of marasd. The name must last. */
int routing_find(struct routing *routing, const char *name,
		 struct error *error);

#endif
