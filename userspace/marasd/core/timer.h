/* SPDX-License-Identifier: GPL-2.0-only */
/* Timers that read no clock: whoever owns the queue says what time it is. */
#ifndef MARASD_CORE_TIMER_H
#define MARASD_CORE_TIMER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TIME_NEVER INT64_MAX

#define container_of(pointer, type, member) \
	((type *)(((char *)(pointer)) - offsetof(type, member)))

/* Zeroed, a timer is stopped. Stop it before freeing what it is part of. */
struct timer {
	struct timer *next;
	struct timer *previous;
	int64_t due_ms;
	void (*expire)(struct timer *timer);
};

/* A ring in order of time: it needs no memory, so starting cannot fail. */
struct timer_queue {
	struct timer ring;
};

void timer_queue_init(struct timer_queue *queue);
/* TIME_NEVER if no timer runs. */
int64_t timer_queue_next_ms(const struct timer_queue *queue);
void timer_queue_run(struct timer_queue *queue, int64_t now_ms);

/* Moves the timer if it is already running. */
void timer_start(struct timer_queue *queue, struct timer *timer,
		 int64_t due_ms);
void timer_stop(struct timer *timer);

static inline bool timer_is_running(const struct timer *timer)
{
	return timer->next;
}

#endif
