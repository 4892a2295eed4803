/* SPDX-License-Identifier: GPL-2.0-only */
/* The daemon's Linux capabilities. */
#ifndef MARASD_LINUX_CAPABILITY_H
#define MARASD_LINUX_CAPABILITY_H

#include <linux/capability.h>
#include <stdbool.h>
#include <stddef.h>

#include "lib/error.h"

bool capability_is_held(unsigned int capability);
/* Keeps only what it takes to route and to read @files, of which any may be NULL. */
int capabilities_drop(const char *const *files, size_t count,
		      struct error *error);
/*
 * For &spawn.prepare. A program gets CAP_NET_ADMIN with the first, and nothing
 * with the second.
 */
void capabilities_pass_on(const void *unused);
void capabilities_withhold(const void *unused);

#endif
