/* SPDX-License-Identifier: GPL-2.0-only */
/* The standard scenarios, built in so that they work from any directory. */
#ifndef SCENARIO_LOAD_SHIPPED_H
#define SCENARIO_LOAD_SHIPPED_H

#include <stddef.h>

/* The shipped scenarios, from index 0; NULL past the last. */
const char *scenario_shipped_name(size_t index);
/* The file's text, or NULL if no shipped scenario has that name. */
const char *shipped_text(const char *name);

#endif
