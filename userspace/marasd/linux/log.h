/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One line to standard error, with its priority if the journal reads that.
 * Each format has a rate limit of its own, so one problem cannot hide another.
 */
#ifndef MARASD_LINUX_LOG_H
#define MARASD_LINUX_LOG_H

#include <syslog.h>

#define log_line(...) log_print(LOG_INFO, __VA_ARGS__)
#define log_warning(...) log_print(LOG_WARNING, __VA_ARGS__)
#define log_error(...) log_print(LOG_ERR, __VA_ARGS__)

typedef void log_listener(int priority, const char *text);

/* The listener, unless it is NULL, gets each line too. */
void log_listen(log_listener *listener);
void log_print(int priority, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

#endif
