// SPDX-License-Identifier: GPL-2.0-only
/* Keeps a scenario's events sorted, and looks them up by time. */
#include "scenario/events.h"

#include <math.h>
#include <sys/param.h>

#include "util/array.h"

int events_add(struct events *events, struct event event, struct error *error)
{
	unsigned int low = MIN(event.a, event.b);

	if (events->count == EVENTS_MAX)
		return error_set(error, "more than %d events", EVENTS_MAX);
	if (event.kind == EVENT_INTERFERENCE &&
	    events->interference_count++ == EVENTS_MAX_INTERFERENCE)
		return error_set(error, "more than %d events of interference",
				 EVENTS_MAX_INTERFERENCE);
	if (event.a != low) {
		struct link_quality forth = event.qualities[0];

		event.qualities[0] = event.qualities[1];
		event.qualities[1] = forth;
	}
	event.b = MAX(event.a, event.b);
	event.a = low;
	events->of_links |= event.a != event.b;
	array_reserve(events->list, events->count);
	events->list[events->count++] = event;
	return 0;
}

static int compare_events(const void *left_item, const void *right_item)
{
	const struct event *left = left_item, *right = right_item;

	if (left->a != right->a)
		return ARRAY_ORDER(left->a, right->a);
	return left->b != right->b ? ARRAY_ORDER(left->b, right->b) :
				     ARRAY_ORDER(left->start_s, right->start_s);
}

void events_finish(struct events *events)
{
	array_sort(events->list, events->count, compare_events);
}

const struct event *events_of_link(const struct events *events, unsigned int a,
				   unsigned int b, double time_s)
{
	const struct event key = { .a = MIN(a, b),
				   .b = MAX(a, b),
				   .start_s = time_s };
	size_t low = 0, high = events->of_links ? events->count : 0;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (compare_events(&events->list[middle], &key) <= 0)
			low = middle + 1;
		else
			high = middle;
	}
	while (low-- && events->list[low].a == key.a &&
	       events->list[low].b == key.b)
		if (event_covers(&events->list[low], time_s))
			return &events->list[low];
	return NULL;
}

double events_next_change(const struct events *events, double time_s)
{
	double next_s = INFINITY;

	for (size_t i = 0; i < events->count; i++) {
		const struct event *event = &events->list[i];

		if (event->start_s > time_s)
			next_s = fmin(next_s, event->start_s);
		else if (event->stop_s > time_s)
			next_s = fmin(next_s, event->stop_s);
	}
	return next_s;
}
