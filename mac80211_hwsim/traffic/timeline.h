/* SPDX-License-Identifier: GPL-2.0-only */
/* Measures a run part by part, for plots over time. */
#ifndef TRAFFIC_TIMELINE_H
#define TRAFFIC_TIMELINE_H

#include "traffic/traffic.h"

#define TIMELINE_PARTS 40

/* This divides a run's duration into equal parts. */
struct timeline {
	int64_t start_ns, end_ns;
	/* The meter's counts when each part ended. */
	struct meter_counts control[TIMELINE_PARTS];
};

int64_t timeline_part_start_ns(const struct timeline *timeline,
			       unsigned int part);
/* The "timeline" of Documentation/lab/results.md. */
json_t *timeline_measure(const struct timeline *timeline,
			 const struct traffic *traffic);

#endif
