/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The kernel's numeric settings in the caller's network namespace. A name is a
 * path under /proc/sys, since an interface's name may have a dot in it.
 */
#ifndef LIB_OS_SYSCTL_H
#define LIB_OS_SYSCTL_H

#include <limits.h>
#include <stdbool.h>

struct sysctl_name {
	char text[96];
};

struct sysctl_path {
	char text[PATH_MAX];
};

struct sysctl_path sysctl_path(const char *name);
/* For "wlan0" and "ipv4/rp_filter", gives "net/ipv4/conf/wlan0/rp_filter". */
struct sysctl_name sysctl_of_interface(const char *interface,
				       const char *setting);

/* These return 0, or -1 and errno. A failed read leaves @value alone. */
int sysctl_read(const char *name, int *value);
int sysctl_write(const char *name, int value);
/* Sets errno if it is not. */
bool sysctl_is_writable(const char *name);

#endif
