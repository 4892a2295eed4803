/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a shared object of further protocols gives marasd. It carries its own
 * copy of the core, which has no global state, so both must come from one
 * build.
 */
#ifndef MARASD_CORE_PLUGIN_H
#define MARASD_CORE_PLUGIN_H

#include "marasd/core/node.h"

#define PLUGIN_LAYOUT (sizeof(struct node) << 16 | sizeof(struct protocol_ops))

struct plugin {
	/* MARAS_VERSION and PLUGIN_LAYOUT, as they were when it was built. */
	const char *version;
	size_t layout;
	/* Ends with NULL. */
	const struct protocol_ops *const *protocols;
};

/* The one symbol that marasd looks up. */
__attribute__((visibility("default"))) extern const struct plugin maras_plugin;

#endif
