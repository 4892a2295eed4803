// SPDX-License-Identifier: GPL-2.0-only
#include "net/sysctl.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int open_setting(const char *name, int flags)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/proc/sys/%s", name);
	return open(path, flags | O_CLOEXEC);
}

long testbed_sysctl_read(const char *name)
{
	int fd = open_setting(name, O_RDONLY);
	char text[32] = "";
	ssize_t bytes;

	if (fd < 0)
		return -1;
	bytes = read(fd, text, sizeof(text) - 1);
	close(fd);
	return bytes > 0 ? strtol(text, NULL, 10) : -1;
}

int testbed_sysctl_write(const char *name, long value)
{
	int fd = open_setting(name, O_WRONLY);
	char text[32];
	ssize_t bytes;

	if (fd < 0)
		return -1;
	bytes = write(fd, text, snprintf(text, sizeof(text), "%ld", value));
	close(fd);
	return bytes < 0 ? -1 : 0;
}
