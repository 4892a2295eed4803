/* SPDX-License-Identifier: GPL-2.0-only */
/* The file systems of a guest, as its first process sets them up. */
#ifndef GUEST_ROOT_H
#define GUEST_ROOT_H

#include "guest/exchange.h"

/* Makes the exchange directory writable, and opens it. */
int root_mount_exchange(struct exchange *exchange, struct error *error);
/* Moves from the host's read-only root to a throwaway layer over it. */
int root_enter(const struct exchange *exchange, struct error *error);

#endif
