/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef PROTOCOLS_LIST_H
#define PROTOCOLS_LIST_H

#include "marasd/core/protocol.h"

/* Ends with NULL. The first is the default. */
extern const struct protocol_ops *const protocols[];

const struct protocol_ops *protocol_find(const char *name);
/* The library for want of which that protocol was left out, or NULL. */
const char *protocol_lacks(const char *name);

#endif
