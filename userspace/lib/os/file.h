/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIB_OS_FILE_H
#define LIB_OS_FILE_H

#include <sys/types.h>

/* Writes PATH.new and renames it, so a crash leaves the old file or the new. Sets errno. */
int file_replace(const char *path, const void *bytes, size_t length,
		 mode_t mode);

#endif
