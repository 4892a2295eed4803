// SPDX-License-Identifier: GPL-2.0-only
/* Runs kmemleak's scan once the guest's command has ended. */
#include "guest/leaks.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <termios.h>
#include <unistd.h>

#define KMEMLEAK "/sys/kernel/debug/kmemleak"
/* kmemleak passes over objects that are younger than five seconds. */
#define MINIMUM_AGE_S 6
#define SCANS 3
#define REPORT_BYTES 16384

/* An object is reported once two scans have seen the same bytes in it. */
static ssize_t scan(char report[REPORT_BYTES])
{
	int fd = open(KMEMLEAK, O_RDWR | O_CLOEXEC);
	ssize_t length = -1;

	if (fd < 0)
		return -1;
	if (write(fd, "scan", 4) > 0 && !sleep(1) && write(fd, "scan", 4) > 0)
		length = pread(fd, report, REPORT_BYTES, 0);
	close(fd);
	return length;
}

static int tell_console(const char *report, size_t length, struct error *error)
{
	int console = open("/dev/console", O_WRONLY | O_NOCTTY | O_CLOEXEC);

	if (console < 0 || write(console, report, length) < 0 ||
	    tcdrain(console))
		return error_set(error, "cannot report a leak: %m");
	close(console);
	return 0;
}

int leaks_report(struct error *error)
{
	char report[REPORT_BYTES];
	ssize_t length = 1;

	if (access(KMEMLEAK, F_OK))
		return 0;
	/* Whatever the module still points to would not count as lost. */
	sleep(1);
	syscall(SYS_delete_module, "maras", O_NONBLOCK);
	sleep(MINIMUM_AGE_S);
	/* A pointer that moves during a scan makes a false report, once. */
	for (int i = 0; i < SCANS && length > 0; i++)
		length = scan(report);
	if (length < 0)
		return error_set(error, "kmemleak cannot scan: %m");
	return length ? tell_console(report, length, error) : 0;
}
