// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#define LOG_PERIOD_S 60
#define LOG_LINES 20

void log_line(const char *format, ...)
{
	static unsigned long lines;
	static time_t period;
	struct timespec now;
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);

	clock_gettime(CLOCK_MONOTONIC, &now);
	if (now.tv_sec - period >= LOG_PERIOD_S) {
		if (lines > LOG_LINES)
			fprintf(stderr, "marasd: %lu lines were left out\n",
				lines - LOG_LINES);
		period = now.tv_sec;
		lines = 0;
	}
	if (++lines <= LOG_LINES)
		fprintf(stderr, "marasd: %s\n", text);
}
