/* SPDX-License-Identifier: GPL-2.0-only */
/* Shows the meter what the nodes send on their wires. */
#ifndef NET_TAPS_H
#define NET_TAPS_H

#include "net/meter.h"
#include "net/network.h"

struct taps;

/*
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
