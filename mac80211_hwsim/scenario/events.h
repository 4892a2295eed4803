/* SPDX-License-Identifier: GPL-2.0-only */
/* Holds what a scenario does to its nodes and links during a run. */
#ifndef SCENARIO_EVENTS_H
#define SCENARIO_EVENTS_H

#include <limits.h>
#include <stddef.h>

#include "lib/error.h"
#include "scenario/propagation.h"

#define EVENTS_MAX 100000
#define EVENTS_MAX_INTERFERENCE 64
/* In place of a node: one of the relays that carry the flows at the time. */
#define EVENT_RELAY_IN_USE UINT_MAX

/* In the order of the names in keys.c. */
enum event_kind {
	/* A silence is stored as an outage, and is never in the list of events. */
	EVENT_SILENCE,
	EVENT_POWER_OFF,
	EVENT_STOP,
	EVENT_KILL,
	EVENT_DROP,
	EVENT_RESTART,
	EVENT_INTERFERENCE,
	EVENT_QUALITY,
};

/* It happens to a node if a == b, and otherwise to the link between a and b, with a < b. */
struct event {
	enum event_kind kind;
	unsigned int a, b;
	double start_s, stop_s;
	/* The share of packets that is dropped, or of airtime that interferers ask for. */
	double share;
	/* From a to b, and back. */
	struct link_quality qualities[2];
};

/* Sorted by a, then b, then start_s. */
struct events {
	struct event *list;
	size_t count;
	size_t interference_count;
	bool of_links;
};

/* Add them in any order, then finish, then ask. */
int events_add(struct events *events, struct event event, struct error *error);
void events_finish(struct events *events);
/* Returns the link's event that began last among those that cover the time, or NULL. */
const struct event *events_of_link(const struct events *events, unsigned int a,
				   unsigned int b, double time_s);
/* The next start or stop after that time, or INFINITY. */
double events_next_change(const struct events *events, double time_s);

static inline bool event_covers(const struct event *event, double time_s)
{
	return event->start_s <= time_s && time_s < event->stop_s;
}

#endif
