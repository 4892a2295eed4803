// SPDX-License-Identifier: GPL-2.0-only
/*
 * IPv6 forwards only if "all" says so. But writing that also makes a router of
 * each interface, which then ignores advertisements, and it drops the default
 * routes that they gave, except where accept_ra is 2. A laptop would lose its
 * uplink. An interface's own setting has no bearing on forwarding.
 */
#include "marasd/linux/ipv6_forwarding.h"

#include <dirent.h>
#include <errno.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>

#include "lib/os/sysctl.h"
#include "lib/table.h"

#define IPV6_CONF_LIMIT 65536
#define ACCEPT_RA_AS_HOST 1
#define ACCEPT_RA_ALWAYS 2

/* An interface, or "default", as it was before IPv6 forwarding changed. */
struct ipv6_conf {
	char name[IF_NAMESIZE];
	int forwarding;
	int accept_ra;
};

static void ipv6_confs_read(struct table *ipv6_confs)
{
	DIR *directory = opendir("/proc/sys/net/ipv6/conf");
	struct dirent *entry;

	while (directory && (entry = readdir(directory))) {
		struct ipv6_conf found = { 0 }, *ipv6_conf;

		snprintf(found.name, sizeof(found.name), "%.15s",
			 entry->d_name);
		if (strcmp(found.name, "all") == 0 ||
		    sysctl_read(sysctl_of_interface(found.name,
						    "ipv6/forwarding")
					.text,
				&found.forwarding) ||
		    sysctl_read(sysctl_of_interface(found.name,
						    "ipv6/accept_ra")
					.text,
				&found.accept_ra))
			continue;
		ipv6_conf = table_add(ipv6_confs, &found);
		if (ipv6_conf)
			*ipv6_conf = found;
	}
	if (directory)
		closedir(directory);
}

static void ipv6_confs_accept_ra(const struct table *ipv6_confs, int value)
{
	const struct ipv6_conf *ipv6_conf;

	table_for_each(ipv6_conf, ipv6_confs)
		if (ipv6_conf->accept_ra == ACCEPT_RA_AS_HOST)
			sysctl_write(sysctl_of_interface(ipv6_conf->name,
							 "ipv6/accept_ra")
					     .text,
				     value);
}

int ipv6_forwarding_write(int value)
{
	const struct ipv6_conf *ipv6_conf;
	struct table ipv6_confs;
	int failure;

	table_init(&ipv6_confs, IF_NAMESIZE, sizeof(struct ipv6_conf),
		   IPV6_CONF_LIMIT);
	ipv6_confs_read(&ipv6_confs);
	ipv6_confs_accept_ra(&ipv6_confs, ACCEPT_RA_ALWAYS);
	failure = sysctl_write(IPV6_FORWARDING, value) ? errno : 0;
	table_for_each(ipv6_conf, &ipv6_confs)
		if (ipv6_conf->forwarding != value)
			sysctl_write(sysctl_of_interface(ipv6_conf->name,
							 "ipv6/forwarding")
					     .text,
				     ipv6_conf->forwarding);
	ipv6_confs_accept_ra(&ipv6_confs, ACCEPT_RA_AS_HOST);
	table_clear(&ipv6_confs);
	errno = failure;
	return failure ? -1 : 0;
}
