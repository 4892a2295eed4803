/* SPDX-License-Identifier: GPL-2.0-only */
/* The recorder's state, and the parts that write its lines. */
#ifndef MARASCTL_RECORD_RECORDER_H
#define MARASCTL_RECORD_RECORDER_H

#include "marasctl/control/watch.h"
#include "marasctl/record/gpsd.h"
#include "marasctl/record/spool.h"

/* The disk is written this often, and a sample at least as often. */
#define RECORD_FLUSH_MS 5000

/* The JSON objects are maps that each tick builds anew from the daemon's tables. */
struct recorder {
	struct watch watch;
	struct gpsd gpsd;
	/* The time of the tick in progress, on the record's clock (CLOCK_BOOTTIME). */
	int64_t now_ms;
	int64_t flushed_ms;
	/* The wall clock's lead over the record's, as it was last written. */
	int64_t wall_offset_ms;
	unsigned int events_in_tick, events_dropped;
	json_t *position;

	/* The line that this file last had for the daemon, each link and each route. */
	json_t *written;

	/* The counters as last read, or NULL before a daemon's first sample. */
	json_t *counters;
	/* The previous generation, since a counter that is gone may come back. */
	json_t *old_counters;
	int64_t aged_ms;
	/* When each sender's broadcast was last noted, and how long to wait. */
	json_t *noted;
	/* The destinations for which this node's packets have waited in this tick. */
	json_t *waiting;
	int64_t polled_ms, sampled_ms;

	struct spool spool;
};

/* Takes @details, and returns the line for the caller to free. */
static inline json_t *recorder_line(int64_t time_ms, const char *event,
				    json_t *details)
{
	json_t *line = json_pack("{sI ss}", "t", (json_int_t)time_ms, "event",
				 event);

	json_object_update_missing_new(line, details);
	return line;
}

static inline void recorder_add(struct recorder *recorder, const char *event,
				json_t *details)
{
	json_auto_t *line = recorder_line(recorder->now_ms, event, details);

	spool_add(&recorder->spool, line);
}

/* changes.c: a line for the daemon and each link and route that has changed. */
void record_changes(struct recorder *recorder, const struct tables *tables);
/* sample.c: a line for what was heard and carried since the last tick. */
void record_sample(struct recorder *recorder, const struct tables *tables);

#endif
