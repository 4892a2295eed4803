/* SPDX-License-Identifier: GPL-2.0-only */
/* Registration of the netfilter hooks. */
#ifndef _MARAS_HOOK_H
#define _MARAS_HOOK_H

#include "mesh.h"

int maras_hooks_register(struct maras_mesh *mesh);
void maras_hooks_unregister(struct maras_mesh *mesh);

#endif /* _MARAS_HOOK_H */
