/* SPDX-License-Identifier: GPL-2.0-only */
/* Sees every frame, and counts what is not a flow's as control. */
#ifndef NET_METER_H
#define NET_METER_H

#include <jansson.h>

#include "net/capture.h"
#include "net/fate.h"
#include "net/frame.h"

struct meter_counts {
	json_int_t bytes, frames, bytes_with_retries;
	json_int_t arp_bytes, arp_frames;
	double airtime_us;
};

struct meter {
	/* These two are given IP packets, and are NULL if there are no flows. */
	bool (*matches)(void *context, unsigned int sender,
			const struct frame_summary *packet);
	void (*note_fate)(void *context, const struct frame_summary *packet,
			  enum packet_fate fate);
	void *context;
	struct capture capture;
	/* Its owner zeroes these when measuring starts. */
	struct meter_counts control;
};

/* Call it once for each frame, when a node sends it. */
bool meter_is_control(const struct meter *meter, unsigned int sender,
		      const struct frame_summary *summary);
void meter_count_control(struct meter *meter,
			 const struct frame_summary *summary, uint32_t bytes,
			 bool is_retry);
void meter_note_fate(const struct meter *meter,
		     const struct frame_summary *summary,
		     enum packet_fate fate);
json_t *meter_measure(const struct meter *meter, double duration_s);

#endif
