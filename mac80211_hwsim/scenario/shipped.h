/* SPDX-License-Identifier: GPL-2.0-only */
/* The standard scenarios, built in so that they work from any directory. */
#ifndef SCENARIO_SHIPPED_H
#define SCENARIO_SHIPPED_H

/* The file's text, or NULL if no shipped scenario has that name. */
const char *shipped_text(const char *name);

#endif
