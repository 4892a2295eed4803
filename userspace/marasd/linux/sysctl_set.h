/* SPDX-License-Identifier: GPL-2.0-only */
/* The host's settings that a relay needs, and putting them back. */
#ifndef MARASD_LINUX_SYSCTL_SET_H
#define MARASD_LINUX_SYSCTL_SET_H

#include "marasd/linux/interface.h"

#define SYSCTL_ALL 0

struct sysctls {
	/* Of struct sysctl: what is wanted, and what was changed. */
	struct table entries;
	bool is_loaded;
};

/*
 * Say all that is wanted between these two. The commit also puts back what is
 * no longer wanted, even if a killed daemon changed it. If something cannot be
 * written, it changes nothing.
 */
void sysctls_begin(struct sysctls *sysctls);
/* "ipv4/forwarding" stands for net.ipv4.conf.INTERFACE.forwarding. */
void sysctls_require(struct sysctls *sysctls, uint32_t ifindex,
		     const char *name, int value);
int sysctls_commit(struct sysctls *sysctls, struct error *error);
/* The interface has gone, and its settings with it. */
void sysctls_forget(struct sysctls *sysctls, uint32_t ifindex);
void sysctls_restore(struct sysctls *sysctls);

#endif
