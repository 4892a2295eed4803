/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MARASD_LOG_H
#define MARASD_LOG_H

/* One line to standard error. Past 20 lines a minute, lines are only counted. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
