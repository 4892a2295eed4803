/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads the one-line files of /proc and /sys. Paths are given as to printf(). */
#ifndef MARASCTL_HOST_ATTRIBUTE_H
#define MARASCTL_HOST_ATTRIBUTE_H

#include <limits.h>

/* Empty if it could not be read. */
struct attribute {
	char text[PATH_MAX];
};

#define PATH_FORMAT __attribute__((format(printf, 1, 2)))

/* The first line, without its end. */
struct attribute attribute_read(const char *format, ...) PATH_FORMAT;
/* Where a symbolic link points. */
struct attribute attribute_link(const char *format, ...) PATH_FORMAT;
/* -1 if there is no such file. */
long attribute_number(const char *format, ...) PATH_FORMAT;

#endif
