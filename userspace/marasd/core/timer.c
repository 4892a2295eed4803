// SPDX-License-Identifier: GPL-2.0-only
/* A sorted ring of timers. */
#include "marasd/core/timer.h"

void timer_queue_init(struct timer_queue *queue)
{
	queue->ring.next = &queue->ring;
	queue->ring.previous = &queue->ring;
	queue->ring.due_ms = TIME_NEVER;
}

int64_t timer_queue_next_ms(const struct timer_queue *queue)
{
	return queue->ring.next->due_ms;
}

void timer_queue_run(struct timer_queue *queue, int64_t now_ms)
{
	while (timer_queue_next_ms(queue) <= now_ms) {
		struct timer *timer = queue->ring.next;

		timer_stop(timer);
		timer->expire(timer);
	}
}

void timer_start(struct timer_queue *queue, struct timer *timer, int64_t due_ms)
{
	struct timer *before;

	timer_stop(timer);
	before = queue->ring.previous;
	while (before != &queue->ring && before->due_ms > due_ms)
		before = before->previous;
	timer->due_ms = due_ms;
	timer->previous = before;
	timer->next = before->next;
	before->next->previous = timer;
	before->next = timer;
}

void timer_stop(struct timer *timer)
{
	if (!timer_is_running(timer))
		return;
	timer->next->previous = timer->previous;
	timer->previous->next = timer->next;
	timer->next = NULL;
}
