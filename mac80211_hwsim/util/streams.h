/* SPDX-License-Identifier: GPL-2.0-only */
/* Numbers the random streams that the parts of a run draw from its one seed. */
#ifndef UTIL_STREAMS_H
#define UTIL_STREAMS_H

/*
 * The values are arbitrary, but to change one changes every run. A scenario's own
 * streams, in scenario/build.c and fading.c, have a top byte that is not 0.
 */
#define AIR_STREAM 0x737072656164
#define BACKOFF_STREAM 0x6d656400
#define BEACONS_STREAM 0x6772656574
#define DRIVER_STREAM 0x647269766572
#define INTERFERER_STREAM 0x6f7468657273
#define LOSS_STREAM 0x6d656401
#define SCHEDULE_STREAM 0x6576656e7473
#define START_STREAM 0x726f7574657273

#endif
