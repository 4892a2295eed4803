// SPDX-License-Identifier: GPL-2.0-only
/* The pending events of the in-process network, in a binary heap by time. */
#include <stdlib.h>

#include "support/model.h"

static bool event_is_before(const struct model_event *a,
			    const struct model_event *b)
{
	return a->due_ms != b->due_ms ? a->due_ms < b->due_ms :
					a->order < b->order;
}

void event_schedule(struct network *network, int64_t delay_ms,
		    struct model_event event)
{
	size_t place = network->event_count++;

	if (place == network->event_capacity) {
		network->event_capacity = 2 * place + 16;
		network->events = reallocarray(network->events,
					       network->event_capacity,
					       sizeof(event));
	}
	event.due_ms = network->now_ms + delay_ms;
	event.order = network->event_order++;
	while (place &&
	       event_is_before(&event, &network->events[(place - 1) / 2])) {
		network->events[place] = network->events[(place - 1) / 2];
		place = (place - 1) / 2;
	}
	network->events[place] = event;
}

bool event_next(struct network *network, int64_t until_ms,
		struct model_event *event)
{
	struct model_event *heap = network->events, last;
	size_t place = 0, child;

	if (!network->event_count || heap[0].due_ms > until_ms)
		return false;
	*event = heap[0];
	last = heap[--network->event_count];
	while ((child = 2 * place + 1) < network->event_count) {
		if (child + 1 < network->event_count &&
		    event_is_before(&heap[child + 1], &heap[child]))
			child++;
		if (!event_is_before(&heap[child], &last))
			break;
		heap[place] = heap[child];
		place = child;
	}
	heap[place] = last;
	return true;
}
