// SPDX-License-Identifier: GPL-2.0-only
#include "lib/os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

int file_replace(const char *path, const void *bytes, size_t length,
		 mode_t mode)
{
	char draft[PATH_MAX + sizeof(".new")];
	int fd, failure = 0;

	snprintf(draft, sizeof(draft), "%s.new", path);
	fd = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC,
		  mode);
	if (fd < 0)
		return -1;
	/* A short write sets none. */
	errno = ENOSPC;
	if (write(fd, bytes, length) != (ssize_t)length || fsync(fd) ||
	    rename(draft, path)) {
		failure = errno;
		unlink(draft);
	}
	close(fd);
	errno = failure;
	return failure ? -1 : 0;
}
