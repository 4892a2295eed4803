/* SPDX-License-Identifier: GPL-2.0-only */
/* Turns IPv6 forwarding on or off without the kernel's side effects. */
#ifndef MARASD_LINUX_IPV6_FORWARDING_H
#define MARASD_LINUX_IPV6_FORWARDING_H

#define IPV6_FORWARDING "net/ipv6/conf/all/forwarding"

/* Returns 0, or -1 and errno. */
int ipv6_forwarding_write(int value);

#endif
