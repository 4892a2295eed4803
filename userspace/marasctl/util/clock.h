/* SPDX-License-Identifier: GPL-2.0-only */
/* The clock for round trips, which milliseconds are too coarse for. */
#ifndef MARASCTL_UTIL_CLOCK_H
#define MARASCTL_UTIL_CLOCK_H

#include <stdint.h>
#include <time.h>

static inline int64_t clock_monotonic_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

#endif
