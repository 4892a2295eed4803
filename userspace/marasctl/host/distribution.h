/* SPDX-License-Identifier: GPL-2.0-only */
/* The commands by which this host's distribution installs a package. */
#ifndef MARASCTL_HOST_DISTRIBUTION_H
#define MARASCTL_HOST_DISTRIBUTION_H

#include "marasctl/util/format.h"

enum package {
	PACKAGE_WPA_SUPPLICANT,
	PACKAGE_HOSTAPD,
	PACKAGE_DNSMASQ,
	PACKAGE_NFTABLES,
	PACKAGE_MODULE,
	PACKAGES
};

/* These are empty if the distribution is unknown, or has no such package. */
struct string package_command(enum package package);
struct string package_headers_command(const char *kernel_release);
/* The end of an error message about a missing program, from "install" on. */
struct string package_advice(enum package package);

#endif
