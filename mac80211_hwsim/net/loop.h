/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the one event loop of a run, on the scenario's clock. libev and libuv round
 * waits to milliseconds, longer than most frames, and make several system calls
 * a turn, which is what a run in User-Mode Linux spends its time on.
 */
#ifndef NET_LOOP_H
#define NET_LOOP_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/error.h"

#define LOOP_NEVER INT64_MAX
#define NS_PER_S INT64_C(1000000000)

struct loop_watch {
	int fd;
	void (*ready)(void *context);
	void *context;
};

/* Its owner sets due_ns at will; it becomes LOOP_NEVER as the timer fires. */
struct loop_timer {
	int64_t due_ns;
	void (*fire)(void *context);
	void *context;
	struct loop_timer *next;
};

struct loop {
	/* As of the latest wake-up. */
	int64_t now_ns;
	/* Where a callback says what went wrong, before loop_fail(). */
	struct error *error;

	int epoll_fd;
	int64_t origin_ns;
	struct loop_timer *timers;
	bool stopped, failed;
};

int loop_init(struct loop *loop, struct error *error);
void loop_close(struct loop *loop);
/* Makes this moment time 0. */
void loop_start_clock(struct loop *loop);

/* Watching ends when the descriptor is closed. */
int loop_watch(struct loop *loop, struct loop_watch *watch, uint32_t events);
void loop_unwatch(struct loop *loop, struct loop_watch *watch);
/* A timer stays for as long as the loop runs. */
void loop_add_timer(struct loop *loop, struct loop_timer *timer, int64_t due_ns,
		    void (*fire)(void *context), void *context);

/* Returns 0 at that time or after loop_stop(), and -1 after loop_fail(). */
int loop_run(struct loop *loop, int64_t until_ns);
void loop_stop(struct loop *loop);
void loop_fail(struct loop *loop);

int64_t loop_monotonic_ns(void);
/* Rounds up, so that a timer never fires before the time it stands for. */
int64_t loop_ns(double seconds);

static inline double loop_now_s(const struct loop *loop)
{
	return (double)loop->now_ns / NS_PER_S;
}

#endif
