/* SPDX-License-Identifier: GPL-2.0-only */
/* The host's settings that a relay needs, and putting them back. */
#ifndef MARASD_SYSCTL_H
#define MARASD_SYSCTL_H

#include "marasd/interface.h"

/* Up to four for each interface, and one for all. */
#define SYSCTL_MAX_CHANGES (4 * MARAS_MAX_INTERFACES + 1)

struct sysctl_change {
	/* Not the name, which may change or pass to another. 0 is "all". */
	uint32_t ifindex;
	char name[24];
	char before[16];
	const char *wanted;
};

struct sysctls {
	size_t count;
	struct sysctl_change changes[SYSCTL_MAX_CHANGES];
};

/* First puts back what a killed daemon left. On failure, changes nothing. */
int sysctls_apply(struct sysctls *sysctls, const struct interface_set *set,
		  struct error *error);
void sysctls_restore(struct sysctls *sysctls);

#endif
