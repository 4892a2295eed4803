/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_HOOK_H
#define _MARAS_HOOK_H

struct maras_mesh;

int maras_hooks_register(struct maras_mesh *mesh);
void maras_hooks_unregister(struct maras_mesh *mesh);

#endif /* _MARAS_HOOK_H */
