/* SPDX-License-Identifier: GPL-2.0-only */
/* Watches the nodes' frames for the counters, the meter and the capture. */
#ifndef NET_RADIO_MONITOR_H
#define NET_RADIO_MONITOR_H

#include "net/meter.h"
#include "net/radio/driver.h"

struct monitor_counts {
	json_int_t frames, retries, unacknowledged, queue_drops, airtime_us;
	json_int_t aggregates, aggregated_frames;
	uint64_t collisions_before;
};

struct monitor {
	struct radio_links *links;
	struct meter *meter;
	struct monitor_counts counts;
	uint32_t latest_aggregate;
};

/* A frame passes these in order. One that mac80211 has dropped is only finished. */
void monitor_take(struct monitor *monitor, struct driver_frame *frame);
void monitor_transmit(struct monitor *monitor,
		      const struct medium_transmission *sent);
void monitor_finish(struct monitor *monitor, const struct driver_frame *frame,
		    enum medium_fate fate, uint64_t now_us);

void monitor_note_fate(const struct monitor *monitor,
		       const struct driver_frame *frame, enum packet_fate fate);
/* The "medium" of Documentation/lab/results.md. */
json_t *monitor_measure(const struct monitor_counts *counts,
			uint64_t collisions, bool is_paced);

#endif
