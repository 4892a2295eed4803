/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads the one-line files of /proc and /sys. A failure gives an empty string. */
#ifndef MARASCTL_HOST_ATTRIBUTE_H
#define MARASCTL_HOST_ATTRIBUTE_H

#include "marasctl/util/format.h"

/* Returns the first line, without its newline. */
struct string attribute_read(const char *path);
/* Returns the target of a symbolic link. */
struct string attribute_link(const char *path);
/* Returns the first path that matches a shell pattern. */
struct string attribute_find(const char *pattern);

#endif
