/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the memory that the guest's kernel has lost. */
#ifndef GUEST_LEAKS_H
#define GUEST_LEAKS_H

#include "lib/error.h"

/*
 * Where the kernel has kmemleak, unloads maras.ko and copies to the console
 * what kmemleak then finds. Fails only if it cannot look.
 */
int leaks_report(struct error *error);

#endif
