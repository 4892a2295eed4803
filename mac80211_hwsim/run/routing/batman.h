/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs batman-adv on a node. */
#ifndef RUN_ROUTING_BATMAN_H
#define RUN_ROUTING_BATMAN_H

#include "net/node.h"
#include "net/setting.h"

/* Under batctl's names. */
extern const struct kernel_setting batman_settings[];

/* Makes bat0 and returns its index, or -1. */
int batman_prepare(const struct lab_node *node, const char *algorithm,
		   const struct kernel_settings *settings, struct error *error);
/* Gives it the node's interfaces, which sets the protocol going. */
int batman_start(const struct lab_node *node,
		 const struct kernel_settings *settings, struct error *error);
/* Deletes bat0, with all that it knew. */
int batman_remove(const struct lab_node *node, struct error *error);

#endif
