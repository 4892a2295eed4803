/* SPDX-License-Identifier: GPL-2.0-only */
/* An interface's settings under /proc/sys. Failures set errno. */
#ifndef MARASD_LINUX_PROCFS_H
#define MARASD_LINUX_PROCFS_H

#include <stdbool.h>

struct procfs_name {
	char text[80];
};

/* "eth0" and "ipv4/forwarding" give "net/ipv4/conf/eth0/forwarding". */
struct procfs_name procfs_name(const char *interface, const char *setting);
bool procfs_read(struct procfs_name name, int *value);
bool procfs_is_writable(struct procfs_name name);
/* Changes that setting, and undoes what the kernel changes along with it. */
bool procfs_write(struct procfs_name name, int value);

#endif
