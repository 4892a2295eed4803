// SPDX-License-Identifier: GPL-2.0-only
/* Asks the kernel for the cookie of the caller's network namespace. */
#include "lib/os/netns.h"

#include <asm/socket.h> /* musl has no SO_NETNS_COOKIE. */
#include <sys/socket.h>
#include <unistd.h>

uint64_t netns_cookie(void)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	uint64_t cookie = 0;
	socklen_t length = sizeof(cookie);

	if (fd >= 0) {
		getsockopt(fd, SOL_SOCKET, SO_NETNS_COOKIE, &cookie, &length);
		close(fd);
	}
	return cookie;
}
