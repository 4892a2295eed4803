/* SPDX-License-Identifier: GPL-2.0-only */
/* The one-line files of /proc and /sys. Paths are given as to printf(). */
#ifndef MARASCTL_HOST_ATTRIBUTE_H
#define MARASCTL_HOST_ATTRIBUTE_H

#include <limits.h>
#include <stdbool.h>

/* Empty if it could not be read. */
struct attribute {
	char text[PATH_MAX];
};

#define PATH_FORMAT(n) __attribute__((format(printf, n, (n) + 1)))

/* The first line, without its end. */
struct attribute attribute_read(const char *format, ...) PATH_FORMAT(1);
/* Where a symbolic link points. */
struct attribute attribute_link(const char *format, ...) PATH_FORMAT(1);
/* -1 if there is no such file. */
long attribute_number(const char *format, ...) PATH_FORMAT(1);
bool attribute_write(const char *value, const char *format, ...) PATH_FORMAT(2);

#endif
