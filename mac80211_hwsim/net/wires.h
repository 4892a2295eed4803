/* SPDX-License-Identifier: GPL-2.0-only */
/* Joins nodes by veth pairs, on which ethN leads to node N. */
#ifndef NET_WIRES_H
#define NET_WIRES_H

#include "net/network.h"

struct wires;

struct wires *wires_open(struct lab_network *network, struct error *error);
/* These two take NULL for a scenario without wires. */
void wires_close(struct wires *wires);
/* Call it after failing or restoring anything on request. */
void wires_refresh(struct wires *wires);

#endif
