/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One line to standard error, with its priority if the journal reads that.
 * Each format has a rate limit of its own, so one trouble cannot hide another.
 */
#ifndef MARASD_LOG_H
#define MARASD_LOG_H

#include <syslog.h>

#define log_line(...) log_print(LOG_INFO, __VA_ARGS__)
#define log_warning(...) log_print(LOG_WARNING, __VA_ARGS__)
#define log_error(...) log_print(LOG_ERR, __VA_ARGS__)

void log_print(int priority, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

#endif
