// SPDX-License-Identifier: GPL-2.0-only
/* Writes the log, with a rate limit for each kind of line. */
#include "marasd/linux/log.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define BURST_LINES 20
#define LINE_PAUSE_S 15
/* More than marasd has; any further ones would share the last entry. */
#define KIND_LIMIT 128

struct kind {
	const char *format;
	int priority;
	time_t full_s;
	unsigned long suppressed;
};

static log_listener *listener;

void log_listen(log_listener *new_listener)
{
	listener = new_listener;
}

static struct kind *kind_find(int priority, const char *format)
{
	static struct kind kinds[KIND_LIMIT];
	struct kind *kind = kinds;

	while (kind < &kinds[KIND_LIMIT - 1] && kind->format &&
	       (kind->format != format || kind->priority != priority))
		kind++;
	kind->format = format;
	kind->priority = priority;
	return kind;
}

static bool kind_take_token(struct kind *kind)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	if (kind->full_s < now.tv_sec)
		kind->full_s = now.tv_sec;
	if (kind->full_s - now.tv_sec > (BURST_LINES - 1) * LINE_PAUSE_S)
		return false;
	kind->full_s += LINE_PAUSE_S;
	return true;
}

/* The variable alone does not tell: it is inherited past a redirection. */
static bool log_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat file;
	char name[48];

	if (!stream || fstat(STDERR_FILENO, &file))
		return false;
	snprintf(name, sizeof(name), "%ju:%ju", (uintmax_t)file.st_dev,
		 (uintmax_t)file.st_ino);
	return strcmp(stream, name) == 0;
}

void log_print(int priority, const char *format, ...)
{
	struct kind *kind = kind_find(priority, format);
	char head[16] = "marasd: ", text[1024], tail[64] = "";
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (!kind_take_token(kind)) {
		kind->suppressed++;
		return;
	}
	/* A name with a newline in it must not forge a line. */
	for (char *c = text; *c; c++)
		if (iscntrl((unsigned char)*c))
			*c = '?';
	if (listener)
		listener(priority, text);
	if (log_is_journal())
		snprintf(head, sizeof(head), "<%d>", priority);
	if (kind->suppressed)
		snprintf(tail, sizeof(tail), " (%lu such lines were left out)",
			 kind->suppressed);
	kind->suppressed = 0;
	fprintf(stderr, "%s%s%s\n", head, text, tail);
}
