/* SPDX-License-Identifier: GPL-2.0-only */
/* Kernel settings of the current namespace, named as under /proc/sys. */
#ifndef NET_SYSCTL_H
#define NET_SYSCTL_H

/* For settings that cannot be negative. Both return -1 and set errno. */
long testbed_sysctl_read(const char *name);
int testbed_sysctl_write(const char *name, long value);

#endif
