// SPDX-License-Identifier: GPL-2.0-only
/* Creates, reads and writes the directory that the launcher shares with a guest. */
#include "guest/exchange.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/path.h"

#define TEMPLATE "/maras-guest-XXXXXX"

/* The path goes unquoted into the command lines of QEMU and the kernel. */
static const char *temporary_dir(size_t max_length)
{
	const char *dir = getenv("TMPDIR");

	if (!dir || dir[0] != '/' || strlen(dir) > max_length ||
	    strpbrk(dir, " \t\n\"',:=\\"))
		return "/tmp";
	return dir;
}

int exchange_create(struct exchange *exchange, struct error *error)
{
	const char *dir =
		temporary_dir(sizeof(exchange->path) - sizeof(TEMPLATE));

	snprintf(exchange->path, sizeof(exchange->path), "%s" TEMPLATE, dir);
	if (!mkdtemp(exchange->path))
		return error_set(
			error, "cannot make a directory in %s: %m; set TMPDIR",
			dir);
	exchange->fd = open(exchange->path, O_DIRECTORY | O_CLOEXEC);
	if (exchange->fd < 0) {
		error_set(error, "cannot open %s: %m", exchange->path);
		rmdir(exchange->path);
		return -1;
	}
	return 0;
}

void exchange_remove(struct exchange *exchange)
{
	close(exchange->fd);
	path_remove_tree(exchange->path);
}

int exchange_open(const struct exchange *exchange, const char *name)
{
	return openat(exchange->fd, name,
		      O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
}

static int write_whole(int fd, const char *data, size_t size)
{
	while (size) {
		ssize_t written = write(fd, data, size);

		if (written < 0)
			return -1;
		data += written;
		size -= written;
	}
	return 0;
}

int exchange_write(const struct exchange *exchange, const char *name,
		   const void *data, size_t size)
{
	int fd = exchange_open(exchange, name);
	int result;

	if (fd < 0)
		return -1;
	result = write_whole(fd, data, size);
	close(fd);
	return result;
}

char *exchange_read(const struct exchange *exchange, const char *name,
		    size_t *size)
{
	int fd = openat(exchange->fd, name, O_RDONLY | O_CLOEXEC);
	struct stat status;
	char *data = NULL;

	if (fd < 0)
		return NULL;
	if (!fstat(fd, &status))
		data = calloc(1, status.st_size + 1);
	if (data) {
		ssize_t length = read(fd, data, status.st_size);

		*size = length > 0 ? length : 0;
	}
	close(fd);
	return data;
}

int exchange_relay(int from, int to)
{
	char buffer[65536];
	ssize_t length;

	do {
		length = read(from, buffer, sizeof(buffer));
		if (length > 0 && write_whole(to, buffer, length))
			return -1;
	} while (length == sizeof(buffer));
	return 0;
}
