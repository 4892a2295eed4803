// SPDX-License-Identifier: GPL-2.0-only
/* Runs timers and descriptors on epoll, with waits in nanoseconds. */
#include "net/loop.h"

#include <errno.h>
#include <math.h>
#include <sys/epoll.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#define EVENTS_PER_TURN 64

int64_t loop_monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

int64_t loop_ns(double seconds)
{
	return isinf(seconds) ? LOOP_NEVER : (int64_t)ceil(seconds * NS_PER_S);
}

int loop_init(struct loop *loop, struct error *error)
{
	*loop = (struct loop){
		.epoll_fd = epoll_create1(EPOLL_CLOEXEC),
		.error = error,
	};
	if (loop->epoll_fd < 0)
		return error_set(error, "cannot make an event loop: %m");
	return 0;
}

void loop_close(struct loop *loop)
{
	close(loop->epoll_fd);
}

void loop_start_clock(struct loop *loop)
{
	loop->origin_ns = loop_monotonic_ns();
	loop->now_ns = 0;
}

int loop_watch(struct loop *loop, struct loop_watch *watch, uint32_t events)
{
	struct epoll_event event = { .events = events, .data.ptr = watch };

	if (epoll_ctl(loop->epoll_fd, EPOLL_CTL_ADD, watch->fd, &event))
		return error_set(loop->error, "cannot watch a descriptor: %m");
	return 0;
}

void loop_unwatch(struct loop *loop, struct loop_watch *watch)
{
	epoll_ctl(loop->epoll_fd, EPOLL_CTL_DEL, watch->fd, NULL);
}

void loop_add_timer(struct loop *loop, struct loop_timer *timer, int64_t due_ns,
		    void (*fire)(void *context), void *context)
{
	*timer = (struct loop_timer){ due_ns, fire, context, loop->timers };
	loop->timers = timer;
}

void loop_stop(struct loop *loop)
{
	loop->stopped = true;
}

void loop_fail(struct loop *loop)
{
	loop->failed = true;
}

static void fire_timers(struct loop *loop)
{
	for (struct loop_timer *timer = loop->timers; timer && !loop->failed;
	     timer = timer->next) {
		if (timer->due_ns > loop->now_ns)
			continue;
		timer->due_ns = LOOP_NEVER;
		timer->fire(timer->context);
	}
}

static struct timespec time_to_sleep(const struct loop *loop, int64_t until_ns)
{
	int64_t sleep_ns;

	for (struct loop_timer *timer = loop->timers; timer;
	     timer = timer->next)
		until_ns = MIN(until_ns, timer->due_ns);
	sleep_ns = MAX(until_ns - loop->now_ns, 0);
	return (struct timespec){ sleep_ns / NS_PER_S, sleep_ns % NS_PER_S };
}

int loop_run(struct loop *loop, int64_t until_ns)
{
	struct epoll_event events[EVENTS_PER_TURN];

	loop->stopped = false;
	while (!loop->stopped && !loop->failed && loop->now_ns < until_ns) {
		struct timespec timeout = time_to_sleep(loop, until_ns);
		int count = epoll_pwait2(loop->epoll_fd, events,
					 EVENTS_PER_TURN, &timeout, NULL);

		if (count < 0 && errno != EINTR)
			return error_set(loop->error,
					 "cannot wait for events: %m");
		loop->now_ns = loop_monotonic_ns() - loop->origin_ns;
		for (int i = 0; i < count && !loop->failed; i++) {
			struct loop_watch *watch = events[i].data.ptr;

			watch->ready(watch->context);
		}
		fire_timers(loop);
	}
	return loop->failed ? -1 : 0;
}
