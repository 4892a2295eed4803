/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The protocols that marasd can run. The default is built in, and the others
 * are loaded from maras-research.so when one is first asked for.
 */
#ifndef MARASD_CONFIG_PROTOCOLS_H
#define MARASD_CONFIG_PROTOCOLS_H

#include "marasd/core/plugin.h"

#define PROTOCOL_LIMIT 32

/* Those that are loaded, ending with NULL. The first is the default. */
extern const struct protocol_ops *protocols[PROTOCOL_LIMIT + 1];

/* Loads the others if it must. Returns NULL if there is no such protocol. */
const struct protocol_ops *protocol_find(const char *name);
/* Whether the file of the others is there. It may still fail to load. */
bool protocols_are_installed(void);
/* Loads the others, unless that has been done. */
int protocols_load(struct error *error);
/* Takes the others from a plugin that is already in memory. */
void protocols_add(const struct plugin *plugin);
/*
 * Keeps the file open, so that a reload can still load it after the daemon has
 * dropped its privileges, or an upgrade has replaced the file.
 */
void protocols_reserve(void);

#endif
