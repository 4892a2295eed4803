// SPDX-License-Identifier: GPL-2.0-only
/* Reads and writes the files of /proc/sys. */
#include "lib/os/sysctl.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/os/file.h"

struct sysctl_path sysctl_path(const char *name)
{
	struct sysctl_path path;

	snprintf(path.text, sizeof(path.text), "/proc/sys/%s", name);
	return path;
}

struct sysctl_name sysctl_of_interface(const char *interface,
				       const char *setting)
{
	int family = (int)strcspn(setting, "/");
	struct sysctl_name name;

	snprintf(name.text, sizeof(name.text), "net/%.*s/conf/%s%s", family,
		 setting, interface, setting + family);
	return name;
}

int sysctl_read(const char *name, int *value)
{
	char text[16];

	if (file_read_line(sysctl_path(name).text, text, sizeof(text)))
		return -1;
	*value = (int)strtol(text, NULL, 10);
	return 0;
}

int sysctl_write(const char *name, int value)
{
	char text[16];

	snprintf(text, sizeof(text), "%d", value);
	return file_write_line(sysctl_path(name).text, text);
}

bool sysctl_is_writable(const char *name)
{
	int fd = open(sysctl_path(name).text, O_RDWR | O_CLOEXEC);

	return fd >= 0 && close(fd) == 0;
}
