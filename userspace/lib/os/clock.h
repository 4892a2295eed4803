/* SPDX-License-Identifier: GPL-2.0-only */
/* The time since boot, and the wall clock. */
#ifndef LIB_OS_CLOCK_H
#define LIB_OS_CLOCK_H

#include <stdint.h>
#include <time.h>

static inline int64_t clock_read_ms(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Time asleep counts, so that what was learnt before a suspend has aged. */
static inline int64_t clock_now_ms(void)
{
	return clock_read_ms(CLOCK_BOOTTIME) + 1;
}

static inline int64_t clock_wall_ms(void)
{
	return clock_read_ms(CLOCK_REALTIME);
}

#endif
