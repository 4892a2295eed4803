/* SPDX-License-Identifier: GPL-2.0-only */
/* Joins nodes by veth pairs, on which ethN leads to node N. */
#ifndef NET_WIRES_H
#define NET_WIRES_H

#include "net/meter.h"
#include "net/network.h"

struct wires;

struct wires *wires_open(struct lab_network *network, struct error *error);
/* These two take NULL for a scenario without wires. */
void wires_close(struct wires *wires);
/* Call it after failing or restoring anything on request. */
void wires_refresh(struct wires *wires);

struct taps;

/*
 * Taps show the meter what the nodes send on their wires.
 * Unless @is_live, frames are shown late and in batches: waking for each would
 * be most of the cost of a wired run.
 */
struct taps *taps_open(struct lab_network *network, struct meter *meter,
		       bool is_live, struct error *error);
/* These two take NULL for a scenario without wires. */
void taps_close(struct taps *taps);
/* Shows all that has been sent so far. */
void taps_read(struct taps *taps);

#endif
