// SPDX-License-Identifier: GPL-2.0-only
/* Keeps the locks of all namespaces in one file, with a byte for each lock. */
#include "marasctl/join/lock.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/os/netns.h"
#include "marasctl/join/record.h"

#define LOCK_FILE RECORD_DIRECTORY "/lock"
#define MAX_NAMESPACES (INT32_MAX / LOCKS)

/* The file stays open, since closing any descriptor of it releases every lock. */
static int lock_file(int flags)
{
	static int fd = -1;

	if (fd < 0)
		fd = open(LOCK_FILE, O_WRONLY | O_CLOEXEC | flags, 0600);
	return fd;
}

static struct flock lock_range(enum lock lock, short type)
{
	return (struct flock){
		.l_type = type,
		.l_start = (off_t)lock * MAX_NAMESPACES +
			   netns_cookie() % MAX_NAMESPACES,
		.l_len = 1,
	};
}

int lock_take(enum lock lock, struct error *error)
{
	struct flock range = lock_range(lock, F_WRLCK);

	if (geteuid() != 0)
		return error_set(error, "only root may do this; use sudo");
	umask(022);
	mkdir(RECORD_DIRECTORY, 0755);
	if (lock_file(O_CREAT) < 0)
		return error_set(error, "cannot write in %s: %m",
				 RECORD_DIRECTORY);
	if (fcntl(lock_file(0), F_SETLK, &range) == 0)
		return 0;
	if (lock == LOCK_REJOIN)
		return error_set(
			error,
			"\"marasctl rejoin\" runs already, as process %d; \"marasctl leave\" ends it",
			lock_holder(lock));
	return error_set(error,
			 "another join or leave is under way; wait for it");
}

void lock_release(enum lock lock)
{
	struct flock range = lock_range(lock, F_UNLCK);

	fcntl(lock_file(0), F_SETLK, &range);
}

pid_t lock_holder(enum lock lock)
{
	struct flock range = lock_range(lock, F_WRLCK);

	if (lock_file(0) < 0 || fcntl(lock_file(0), F_GETLK, &range) ||
	    range.l_type == F_UNLCK)
		return 0;
	return range.l_pid;
}
